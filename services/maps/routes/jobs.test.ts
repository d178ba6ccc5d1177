import * as assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import sharp from "sharp";
import { points, route, square } from "#harness/map-jobs.js";
import { serverFor } from "#harness/server.js";
import { program, temporaryFolder, tests } from "#harness/testing.js";
import { colourOf, download, finished, isNear, pixelOf, SATELLITE, TileServer } from "#harness/tile-server.js";

const test = tests();
const tiles = await TileServer.start(test);
const server = serverFor(test, {
  env: {
    FIELDCAST_TILE_URL: tiles.template,
    FIELDCAST_TILE_GAP_MS: "0",
    FIELDCAST_TILE_ATTEMPTS: "1",
    FIELDCAST_MAX_ZIP_BYTES: "60000",
  },
});
const post = (path, body) => server.ask("POST", `${SATELLITE}/${path}`, { body });
const text = async (path) => (await download(server, path)).toString();

async function complete(kind, body) {
  await server.post(`${SATELLITE}/${kind === "region" ? "request" : kind}`, body);
  return finished(server, `${kind}/${encodeURIComponent(body.id)}`);
}

async function rowsOf({ csvFilePath }) {
  const [header, ...lines] = (await text(csvFilePath)).trimEnd().split("\n");
  assert.equal(header, "latitude,longitude,filepath");
  return lines
    .map((line) => line.split(","))
    .map(([lat, lon, path]) => {
      const [x, y] = path.match(/\d+/g).slice(1).map(Number);
      return { lat: Number(lat), lon: Number(lon), path, x, y };
    });
}

async function save(folder, path) {
  writeFileSync(join(folder, basename(path)), await download(server, path));
  return join(folder, basename(path));
}

test("a region lists its tiles in reading order, and a second one over the same ground downloads nothing", async () => {
  const body = square("farm", 47.4617, 37.647);
  const region = await complete("region", body);
  const rows = await rowsOf(region);
  assert.deepEqual(
    [region.status, region.tilesDownloaded, region.tilesReused, region.stitchedImagePath],
    ["completed", rows.length, 0, null],
  );
  assert.deepEqual([rows.length, tiles.requests.length], [16, 16]);
  assert.deepEqual(
    rows,
    rows.toSorted((a, b) => b.lat - a.lat || a.lon - b.lon),
  );
  assert.ok(isNear(await pixelOf(await download(server, rows[5].path)), colourOf(rows[5].x, rows[5].y)));
  assert.deepEqual(
    [basename(region.csvFilePath), basename(region.summaryFilePath)],
    ["region_farm_ready.csv", "region_farm_summary.txt"],
  );
  assert.match(
    await text(region.summaryFilePath),
    /Centre: 47.4617, 37.647\nSize: 300 m\nZoom: 18\nTiles downloaded: 16\nTiles reused: 0\n/,
  );

  assert.deepEqual((await post("request", { ...body, zoomLevel: 18 })).body, region);
  assert.equal((await post("request", { ...body, sizeMeters: 301 })).status, 409);
  const again = await complete("region", { ...body, id: `../"é, ${"x".repeat(193)}` });
  assert.deepEqual(
    [again.tilesDownloaded, again.tilesReused, tiles.requests.length, await rowsOf(again)],
    [0, 16, 16, rows],
  );
});

test("a region across 180° is listed and stitched from west to east", async () => {
  const region = await complete("region", square("dateline", -16.8, 179.9995, { stitchTiles: true }));
  const rows = await rowsOf(region);
  const columns = rows.filter(({ y }) => y === rows[0].y).map(({ x }) => x);
  assert.deepEqual(columns, [262142, 262143, 0]);
  const image = await download(server, region.stitchedImagePath);
  const { width, height } = await sharp(image).metadata();
  assert.deepEqual([width, height], [768, (rows.length / 3) * 256]);
  for (const [index, { x, y }] of rows.entries()) {
    assert.ok(
      isNear(await pixelOf(image, (index % 3) * 256 + 20, Math.floor(index / 3) * 256 + 20), colourOf(x, y)),
      `${x}/${y}`,
    );
  }
});

test.needing(program("gdalinfo"), "GDAL finds the crosshair of a stitched image at the region's centre", async () => {
  for (const [latitude, longitude, zoomLevel] of [
    [-33.8568, 151.2153, 18],
    [60.1, -1.3, 9],
  ]) {
    const region = await complete(
      "region",
      square(`gis-${zoomLevel}`, latitude, longitude, { stitchTiles: true, zoomLevel }),
    );
    const folder = temporaryFolder();
    const [image] = await Promise.all(
      [region.stitchedImagePath, region.worldFilePath, region.crsFilePath].map((path) => save(folder, path)),
    );
    const isRedAt = (right, up) => {
      const pixelDegrees = 360 / 2 ** zoomLevel / 256;
      const place = [
        longitude + right * pixelDegrees,
        latitude + up * pixelDegrees * Math.cos((latitude * Math.PI) / 180),
      ];
      const levels = execFileSync("gdallocationinfo", ["-valonly", "-wgs84", image, ...place.map(String)], {
        encoding: "utf8",
      });
      return isNear(levels.split("\n").map(Number), [255, 0, 0], 40);
    };
    assert.deepEqual(
      [isRedAt(0, 0), isRedAt(8, 0), isRedAt(0, -8), isRedAt(2, 2), isRedAt(-2, -2)],
      [true, true, true, false, false],
    );
  }
});

test("a region with tiles that cannot be had fails, names them, and keeps the rest", async () => {
  tiles.faults.set("18/131072/131072", (response) => response.end("<html></html>"));
  tiles.faults.set("18/131071/131071", (response) => response.writeHead(404).end());
  const region = await complete("region", square("holes", 0, 0, { stitchTiles: true }));
  assert.deepEqual(
    [
      region.status,
      region.missingTiles,
      region.tilesDownloaded,
      (await rowsOf(region)).length,
      region.stitchedImagePath,
    ],
    ["failed", ["18/131071/131071", "18/131072/131072"], 2, 2, null],
  );
  assert.match(region.errorMessage, /^Missing 2 of 4 tiles: 18\/131071\/131071, 18\/131072\/131072\. .* not a JPEG/);
  assert.match(await text(region.summaryFilePath), /Missing: 18\/131072\/131072\n$/);
});

test("a source that is down is not asked for every tile of a large region", async () => {
  tiles.faults.set("*", (response) => response.writeHead(500).end());
  const before = tiles.requests.length;
  const region = await complete("region", square("down", 20, 20, { sizeMeters: 3000 }));
  assert.ok(region.tilesMissing > 400 && tiles.requests.length - before < 100);
});

test("a route's legs are cut into equal steps, also across 180°, and fetch nothing unless asked to", async () => {
  const before = tiles.requests.length;
  const body = route("steps", [
    [0, 179.998],
    [0, -179.997],
    [0.001, -179.997],
  ]);
  const made = await server.post(`${SATELLITE}/route`, body);
  // A degree is 111,319.49 m along the equator, and 110,574.28 m across it.
  assert.deepEqual(
    made.points.map((one) => [
      one.sequenceNumber,
      one.longitude.toFixed(5),
      one.pointType,
      one.segmentIndex,
      one.distanceFromPrevious?.toFixed(2),
    ]),
    [
      [0, "179.99800", "original", 0, undefined],
      [1, "179.99967", "intermediate", 0, "185.53"],
      [2, "-179.99867", "intermediate", 0, "185.53"],
      [3, "-179.99700", "original", 0, "185.53"],
      [4, "-179.99700", "original", 1, "110.57"],
    ],
  );
  assert.deepEqual(
    [made.totalDistanceMeters.toFixed(2), made.totalPoints, made.regions, tiles.requests.length],
    ["667.17", 5, [], before],
  );
  assert.deepEqual([await server.get(`${SATELLITE}/route/steps`), (await post("route", body)).body], [made, made]);
  assert.equal((await post("route", { ...body, name: "other" })).status, 409);
});

test("geofences keep the regions on one side", async () => {
  const polygons = [{ name: "strait", points: points([4, 179.999], [4, -179.998], [6, -179.998], [6, 179.999]) }];
  for (const [direction, kept] of [
    ["inside", [1, 2]],
    ["outside", [0, 3]],
  ]) {
    const body = route(
      direction,
      [
        [5, 179.998],
        [5, -179.997],
      ],
      { requestMaps: true, geofences: { polygons, direction } },
    );
    const { status, regions, totalPoints } = await complete("route", body);
    assert.deepEqual(
      [status, totalPoints, regions.map(({ sequenceNumber }) => sequenceNumber)],
      ["completed", 4, kept],
    );
  }
});

test.needing(
  program("python3"),
  "a route's archive holds each tile once, in parts that keep to the limit",
  async () => {
    const before = tiles.requests.length;
    const made = await complete(
      "route",
      route(
        "long",
        [
          [30, 30],
          [30.02, 30.03],
        ],
        { createTilesZip: true },
      ),
    );
    const regions = await Promise.all(made.regions.map(({ id }) => server.get(`${SATELLITE}/region/${id}`)));
    const listed = new Set(
      (await Promise.all(regions.map(rowsOf))).flat().map(({ path }) => path.replace(`${SATELLITE}/tiles/`, "")),
    );
    assert.deepEqual(
      [tiles.requests.length - before, regions.reduce((sum, one) => sum + one.tilesDownloaded, 0)],
      [listed.size, listed.size],
    );
    assert.deepEqual(
      [made.tilesZipPath, ...made.tilesZipPaths].map((path) => basename(path)),
      ["route_long_tiles.zip", "route_long_tiles.zip", "route_long_tiles_2.zip"],
    );
    const names = [];
    for (const path of made.tilesZipPaths) {
      assert.ok((await download(server, path)).length <= 60_000);
      const script =
        "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); assert not z.testzip(); print(*z.namelist())";
      names.push(
        ...execFileSync("python3", ["-c", script, await save(temporaryFolder(), path)], { encoding: "utf8" })
          .trim()
          .split(" "),
      );
    }
    assert.deepEqual(names.sort(), [...listed].sort());
  },
);

test("the lists agree with the log, and are rebuilt from it", async () => {
  const regions = await server.all(`${SATELLITE}/regions?limit=7`);
  assert.equal(new Set(regions.map(({ id }) => id)).size, regions.length);
  for (const { id, status, createdAt } of regions) {
    const region = await server.get(`${SATELLITE}/region/${encodeURIComponent(id)}`);
    assert.deepEqual([status, createdAt], [region.status, region.createdAt]);
  }
  assert.deepEqual(
    (await server.all(`${SATELLITE}/regions?status=failed`)).map(({ id }) => id),
    ["holes", "down"],
  );
  assert.deepEqual(
    (await server.all(`${SATELLITE}/routes`)).slice(0, 3).map(({ id }) => id),
    ["steps", "inside", "outside"],
  );
  const rows = await server.readModels();
  assert.deepEqual([rows.skipped_events, rows.map_regions.length], [[], regions.length]);
  assert.deepEqual(await server.rebuild(), rows);
});

test.run();
