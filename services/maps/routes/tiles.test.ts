import * as assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import sharp from "sharp";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import {
  clockAt,
  colourOf,
  download,
  isNear,
  pixelOf,
  plainTile,
  SATELLITE,
  TileServer,
} from "#harness/tile-server.js";

const test = tests();
const tiles = await TileServer.start(test);
const env = {
  FIELDCAST_TILE_URL: `${tiles.template.replace("//", "//me:hush%40word@")}?token=hush-token`,
  FIELDCAST_TILE_TIMEOUT_MS: "4000",
  FIELDCAST_TILE_ATTEMPTS: "2",
  FIELDCAST_TILE_GAP_MS: "0",
  ...clockAt("2030-06-01"),
};
const server = serverFor(test, { env });
const ask = (name, options) => server.ask("GET", `${SATELLITE}/tiles/${name}`, options);
const stored = async () => (await server.all("/events?type=TileStored")).length;

test("a tile is described by its centre and its size on the ground, and is downloaded once", async () => {
  const tile = await server.get(`${SATELLITE}/tiles/latlon?Latitude=52.5163&longitude=13.3777&ZOOMLEVEL=17`);
  const { id, createdAt, updatedAt, latitude, longitude, tileSizeMeters, ...rest } = tile;
  assert.deepEqual(rest, {
    zoomLevel: 17,
    tileSizePixels: 256,
    imageType: "jpg",
    mapsVersion: "downloaded_2030-06-01",
    version: 2030,
    filePath: "17/70406/42987.jpg",
    source: "url",
  });
  assert.deepEqual(
    [latitude.toFixed(4), longitude.toFixed(4), Math.round(tileSizeMeters)],
    ["52.5171", "13.3772", 186],
  );
  assert.deepEqual(await server.post(`${SATELLITE}/tiles/download`, { latitude, longitude, zoomLevel: 17 }), tile);
  assert.ok(isNear(await pixelOf(await download(server, tile.filePath)), colourOf(70406, 42987)));
  assert.equal(tiles.count("17/70406/42987"), 1);
});

test("an image has an ETag, and comes in the format that its name asks for", async () => {
  const { headers } = await ask("9/1/1");
  assert.equal(headers["content-type"], "image/jpeg");
  assert.equal((await ask("9/1/1", { headers: { "if-none-match": `"other", W/${headers.etag}` } })).status, 304);
  assert.equal((await ask("9/1/1.png", { headers: { "if-none-match": headers.etag } })).status, 200);
  assert.equal((await sharp(await download(server, "9/1/1.PNG")).metadata()).format, "png");
});

test("requests for one tile share a download, and only four tiles are downloaded at once", async () => {
  const held = [];
  tiles.faults.set("*", (_, serve) => held.push(serve));
  tiles.mostAtOnce = 0;
  const names = Array.from({ length: 40 }, (_, index) => `10/${index % 8}/0`);
  const answers = Promise.all(names.map((name) => ask(name)));
  await until("four are under way", () => held.length === 4);
  tiles.faults.clear();
  for (const serve of held) serve();
  assert.deepEqual(new Set((await answers).map(({ status }) => status)), new Set([200]));
  assert.deepEqual([tiles.requests.filter(({ name }) => names.includes(name)).length, tiles.mostAtOnce], [8, 4]);
});

test("a tile that the source lacks is asked for once", async () => {
  tiles.faults.set("11/0/0", (response) => response.writeHead(404).end());
  const clear = await plainTile({ r: 0, g: 0, b: 0, alpha: 0 }).png().toBuffer();
  tiles.faults.set("11/0/1", (response) => response.end(clear));
  for (const name of ["11/0/0", "11/0/1"]) {
    assert.deepEqual([(await ask(name)).status, (await ask(name)).status, tiles.count(name)], [404, 404, 1]);
  }
});

test("what is no tile is never stored, holds up no other tile, and is asked for again", async () => {
  const sound = await download(server, "9/1/1");
  const faults = [
    [() => {}, /did not answer in time/],
    [(response) => response.writeHead(200).write(sound.subarray(0, 100)), /did not answer in time/],
    [(response) => response.writeHead(200, { "content-type": "image/jpeg" }).end("<html>Log in</html>"), /not a JPEG/],
    [(response) => response.end('<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'), /not a JPEG/],
    [(response) => response.end(sound.subarray(0, -200)), /damaged/],
    [(response) => response.end(Buffer.alloc(5 * 2 ** 20)), /more than 4194304 bytes/],
    [(response) => response.writeHead(500).end(sound), /answered 500/],
    [(response) => response.writeHead(429).end(), /answered 429/],
    [(response) => response.destroy(), /could not be reached/],
  ];
  const before = await stored();
  let hasHangEnded = false;
  const answers = faults.map(([fault], index) => {
    tiles.faults.set(`12/${index}/0`, fault);
    return ask(`12/${index}/0`).finally(() => (hasHangEnded ||= index < 2));
  });
  await until("the hangs have begun", () => tiles.count("12/0/0") && tiles.count("12/1/0"));
  assert.deepEqual([(await ask("12/0/1")).status, hasHangEnded], [200, false]);
  for (const [index, { status, body }] of (await Promise.all(answers)).entries()) {
    assert.equal(status, 503);
    assert.match(body.detail, faults[index][1]);
    assert.doesNotMatch(body.detail, /hush/);
    assert.ok(tiles.count(`12/${index}/0`) <= 2);
  }
  assert.equal(await stored(), before + 1);
  tiles.faults.clear();
  for (const index of faults.keys()) assert.equal((await ask(`12/${index}/0`)).status, 200);
});

test("a retry waits as long as the source asks, and a long wait is not sat out", async () => {
  tiles.faults.set("13/0/0", (response, serve) =>
    tiles.count("13/0/0") > 1 ? serve() : response.writeHead(429, { "retry-after": "1" }).end(),
  );
  tiles.faults.set("13/0/1", (response) => response.writeHead(503, { "retry-after": "600" }).end());
  assert.equal((await ask("13/0/0")).status, 200);
  const [first, second] = tiles.requests.filter(({ name }) => name === "13/0/0");
  assert.ok(second.atMs - first.atMs >= 990);
  assert.deepEqual([(await ask("13/0/1")).status, (await ask("13/0/1")).status, tiles.count("13/0/1")], [503, 503, 1]);
});

test("a login in the template is sent as Basic, and is in no log", async () => {
  tiles.faults.set("14/0/0", (response, serve, { headers }) =>
    headers.authorization === `Basic ${btoa("me:hush@word")}` ? serve() : response.writeHead(401).end(),
  );
  assert.equal((await ask("14/0/0")).status, 200);
  assert.doesNotMatch(
    JSON.stringify([server.process.output, await server.all("/events"), await server.get("/status")]),
    /hush/,
  );
});

test("a place that is not on the map is refused by name", async () => {
  for (const [path, detail] of [
    ["latlon?Latitude=86&Longitude=0&ZoomLevel=3", /^Latitude must be within 85.0511°/],
    ["latlon?Latitude=1&Longitude=181&ZoomLevel=3", /^Longitude must be at most 180/],
    ["latlon?Latitude=1&Longitude=1", /^ZoomLevel is missing/],
    ["23/0/0", /^z must be at most 22/],
    ["2/4/0", /^x must be at most 3/],
    ["2/0/..%2F1", /^y must be a number/],
  ]) {
    const { status, body } = await ask(path);
    assert.equal(status, 400, path);
    assert.match(body.detail, detail);
  }
  assert.equal(
    (await server.get(`${SATELLITE}/tiles/latlon?Latitude=-85.05&Longitude=180&ZoomLevel=2`)).filePath,
    "2/0/3.jpg",
  );
});

test("a new year downloads again and keeps the old copy, which serves while the source is down; an import stays", async () => {
  const image = (await plainTile({ r: 1, g: 2, b: 250 }).png().toBuffer()).toString("base64");
  await server.post(`${SATELLITE}/tiles/import`, { tiles: [{ z: 15, x: 0, y: 2, image }] });
  await Promise.all([download(server, "15/0/0"), download(server, "15/0/1")]);
  Object.assign(env, clockAt("2033-01-01"));
  await server.restart();
  tiles.blue = 200;
  tiles.faults.set("15/0/1", (response) => response.writeHead(500).end());
  const blueOf = async (name) => Math.round((await pixelOf(await download(server, name)))[2] / 10) * 10;
  for (const [name, blue] of [
    ["15/0/0", 200],
    ["15/0/0", 200],
    ["15/0/0?version=2030", 40],
    ["15/0/0?version=2033", 200],
    ["15/0/1", 40],
    ["15/0/2", 250],
  ]) {
    assert.equal(await blueOf(name), blue, name);
  }
  assert.deepEqual(
    [tiles.count("15/0/0"), tiles.count("15/0/2"), (await ask("15/0/0?version=2031")).status],
    [2, 0, 404],
  );
  tiles.faults.clear();
  assert.equal(await blueOf("15/0/1"), 200);
});

test("a folder can be the source, with rows from the south, and needs no database", async () => {
  const folder = join(temporaryFolder(), "my tiles");
  const image = await plainTile({ r: 9, g: 9, b: 9 }, 512).png().toBuffer();
  const peer = server.peer(["--roles", "gateway"]);
  Object.assign(peer.options.env, { FIELDCAST_TILE_URL: `${pathToFileURL(folder)}/{z}/{x}/{-y}.png` });
  peer.options.env.DATABASE_URL = server.databaseUrl.replace(/postgres$/, "absent");
  await peer.start();
  assert.match((await peer.ask("GET", `${SATELLITE}/tiles/3/1/1`)).body.detail, /folder that does not exist/);
  mkdirSync(join(folder, "3", "1"), { recursive: true });
  writeFileSync(join(folder, "3", "1", "6.png"), image);
  assert.deepEqual(await download(peer, "3/1/1"), image);
  assert.equal((await peer.ask("GET", `${SATELLITE}/tiles/3/1/6`)).status, 404);
  assert.match((await ask("3/1/1")).body.detail, /must share a blob store/);
  await peer.stop();
});

test.run();
