// Against MapProxy, a real WMS and WMTS server.
import * as assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { tileAt } from "#domain/maps/mercator.js";
import { type Running, run } from "#harness/processes.js";
import { TestServer } from "#harness/server.js";
import { program, temporaryFolder, tests, until } from "#harness/testing.js";
import { colourOf, download, isNear, pixelOf, plainTile, SATELLITE } from "#harness/tile-server.js";
import { freePort } from "#infra/process/ports.js";
import { ogcSource } from "./ogc.js";

const test = tests(program("/usr/bin/python3", "-c", "import mapproxy"));
const [folder, port] = [temporaryFolder(), await freePort()];
const base = `http://127.0.0.1:${port}`;
const tile = tileAt({ lat: 52.5, lon: 5.4 }, 16);
let proxy: Running | undefined;

/** With `srs`, the WMS offers only that system. */
const configOf = (srs) => ({
  services: { wms: { srs, versions: ["1.1.1", "1.3.0"] }, wmts: { kvp: true, restful: true } },
  layers: [
    { name: "aerial", title: "Luftbild Österreich", sources: ["tiles"] },
    { name: "degrees", title: "In another grid", sources: ["regridded"] },
  ],
  caches: {
    tiles: {
      grids: ["GLOBAL_WEBMERCATOR"],
      sources: [],
      cache: { type: "file", directory_layout: "tms", directory: join(folder, "tiles") },
    },
    regridded: { grids: ["degrees"], sources: ["tiles"], disable_storage: true },
  },
  grids: { degrees: { base: "GLOBAL_GEODETIC", origin: "nw", tile_size: [256, 256], bbox: [0, 45, 10, 55] } },
});

async function serve(srs) {
  await proxy?.end();
  writeFileSync(join(folder, "mapproxy.yaml"), JSON.stringify(configOf(srs)));
  // Without the reloader, which would be a second process.
  const script = `from mapproxy.wsgiapp import make_wsgi_app as app
from wsgiref.simple_server import make_server
make_server("127.0.0.1", ${port}, app("mapproxy.yaml")).serve_forever()`;
  proxy = run("/usr/bin/python3", ["-c", script], { cwd: folder });
  await until(
    "MapProxy answers",
    () =>
      fetch(base).then(
        ({ ok }) => ok,
        () => false,
      ),
    60_000,
  );
}

test.before(async () => {
  for (const [x, y] of [-1, 0, 1].flatMap((right) => [-1, 0, 1].map((down) => [tile.x + right, tile.y + down]))) {
    const path = join(folder, `tiles/${tile.z}/${x}/${y}.png`);
    const quarter = { create: { width: 128, height: 128, channels: 3 as const, background: "#ffffff" } };
    mkdirSync(dirname(path), { recursive: true });
    await sharp(
      await plainTile({ r: colourOf(x, y)[0], g: colourOf(x, y)[1], b: 40 })
        .png()
        .toBuffer(),
    )
      .composite([{ input: quarter, left: 0, top: 0 }])
      .png()
      .toFile(path);
  }
});
test.after(() => proxy?.end());

/** Its own colour up to each edge, and a white top left quarter. */
async function assertIsTile(image, what) {
  for (const [left, top] of [
    [250, 5],
    [5, 250],
    [250, 250],
    [136, 120],
  ])
    assert.ok(isNear(await pixelOf(image, left, top), colourOf(tile.x, tile.y), 12), `${what} at ${left},${top}`);
  for (const at of [5, 120]) assert.ok(isNear(await pixelOf(image, at, at), [255, 255, 255], 12), `${what} at ${at}`);
}

const fetched = (path, layer, address = tile) =>
  ogcSource(base + path, layer).fetch(address, AbortSignal.timeout(30_000));

test("tiles come from a WMS of either version, and from a WMTS by parameters or by its template", async () => {
  await serve(["EPSG:3857"]);
  for (const path of [
    "/service?service=wms&version=1.1.1&layers=aerial",
    "/service?SERVICE=WMS&VERSION=1.3.0&REQUEST=GetCapabilities&LAYERS=aerial",
    "/service?service=WMTS&layer=aerial",
  ])
    await assertIsTile(await fetched(path), path);
  await assertIsTile(await fetched("/wmts/1.0.0/WMTSCapabilities.xml", "aerial"), "REST");
});

test("a server takes such an address for its source, and a template with a bounding box too", async () => {
  const template =
    "/service?SERVICE=WMS&VERSION=1.1.1&REQUEST=GetMap&LAYERS=aerial&STYLES=&SRS=EPSG:3857&WIDTH=256&HEIGHT=256&FORMAT=image/png&BBOX={bbox}";
  for (const path of ["/service?service=WMS", template]) {
    const server = await new TestServer({
      env: { FIELDCAST_TILE_URL: base + path, FIELDCAST_TILE_LAYER: "aerial" },
    }).start();
    await assertIsTile(
      await download(server, `${SATELLITE}/tiles/${tile.z}/${tile.x}/${tile.y}`).finally(() => server.stop()),
      path,
    );
  }
});

test("what cannot be used is named, and a place outside the layer is not asked for", async () => {
  await assert.rejects(
    fetched("/service?service=WMS"),
    /has 2 layers; set FIELDCAST_TILE_LAYER to one of aerial, degrees/,
  );
  await assert.rejects(fetched("/service?service=WMTS", "roads"), /has no layer roads/);
  await assert.rejects(fetched("/service?service=WMTS", "degrees"), /in no Web Mercator tiles/);
  await assert.rejects(fetched("/?service=WMS"), /did not answer GetCapabilities/);
  assert.equal(await fetched("/service?service=WMS", "degrees", tileAt({ lat: -30, lon: 5 }, 16)), undefined);
});

test("a WMS that has only degrees is asked in those, in each version's order of axes", async () => {
  await serve(["EPSG:4326"]);
  for (const version of ["1.1.1", "1.3.0"])
    await assertIsTile(await fetched(`/service?service=WMS&version=${version}`, "aerial"), version);
});

test.run();
