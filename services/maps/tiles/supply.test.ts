import * as assert from "node:assert/strict";
import sharp from "sharp";
import { nameOf, tileAt } from "#domain/maps/mercator.js";
import { sheetAggregate } from "#domain/maps/tiles.js";
import { temporaryFolder, tests } from "#harness/testing.js";
import { colourOf, isNear, pixelOf, plainTile, TileServer } from "#harness/tile-server.js";
import { openBlobs } from "#infra/blobs/settings.js";
import { startNats } from "#infra/embedded/nats.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { readSettings } from "../../server/settings.js";
import { area } from "../area.js";
import { createCopies } from "../commands/copies.js";
import { createImports } from "../commands/imports.js";
import { createTileCache } from "./cache.js";
import { createTileSupply } from "./supply.js";

const test = tests();
const tiles = await TileServer.start(test);
const logger = await createLogger("silent");
const nats = await startNats({ folder: temporaryFolder(), logger, onRestart() {} });
const store = await openEventStore({
  url: nats.url,
  replicas: 1,
  aggregates: [sheetAggregate],
  logger,
  metrics: createMetrics(),
});
const blobs = await openBlobs({}, temporaryFolder());
const copies = createCopies(store, blobs);
test.after(() => store.stop().then(nats.stop));

function supplyWith(env) {
  const { areas } = readSettings({}, { FIELDCAST_TILE_GAP_MS: "0", FIELDCAST_TILE_ATTEMPTS: "1", ...env });
  const cache = createTileCache(copies, blobs, areas.get(area));
  return { ...createTileSupply(cache, copies, logger), cache };
}
const supply = supplyWith({ FIELDCAST_TILE_URL: tiles.template });
const corridor = { radiusMeters: 300, zoom: 18, maxTiles: 30, signal: new AbortController().signal };

test("analysis gets opaque tiles of 256 pixels, and a download shows through a partial import", async () => {
  const address = { z: 9, x: 2, y: 3 };
  const clear = { r: 0, g: 0, b: 0, alpha: 0 };
  const bytes = await plainTile({ r: 255, g: 0, b: 0, alpha: 1 })
    .extend({ right: 256, bottom: 256, background: clear })
    .png()
    .toBuffer();
  await createImports(copies, blobs)([{ ...address, bytes }], "corner", systemOrigin("test"));
  for (const [from, rest] of [
    [supplyWith({}), [128, 128, 128, 255]],
    [supply, [...colourOf(2, 3), tiles.blue, 255]],
  ]) {
    const image = await from.forAnalysis(address);
    const { width, hasAlpha } = await sharp(image).metadata();
    assert.deepEqual([width, hasAlpha, await pixelOf(image, 20, 20)], [256, false, [255, 0, 0, 255]]);
    assert.ok(isNear(await pixelOf(image, 200, 200), rest));
  }
});

test("a tile off the map is a miss, and a source that is down is an outage", async () => {
  tiles.faults.set("*", (response) => response.writeHead(502).end());
  assert.equal(await supply.forAnalysis({ z: 3, x: -1, y: 0 }), undefined);
  await assert.rejects(supply.forAnalysis({ z: 3, x: 1, y: 0 }), { kind: "unavailable" });
  const before = tiles.requests.length;
  await supply.prefetch([{ lat: 1, lon: 1 }], { ...corridor, radiusMeters: 5000, maxTiles: 1000 });
  assert.ok(tiles.requests.length - before < 25);
});

test("prefetching begins at the start of the path, and keeps to its count", async () => {
  const before = tiles.requests.length;
  const path = [50, 50.1].map((lat) => ({ lat, lon: 8 }));
  await supply.prefetch(path, corridor);
  await supply.prefetch(path, { ...corridor, maxTiles: 100, signal: AbortSignal.abort() });
  assert.ok(await supply.forAnalysis(tileAt(path[0], 18)));
  assert.deepEqual([tiles.requests.length - before, tiles.count(nameOf(tileAt(path[0], 18)))], [30, 1]);
});

test("Google's tiles are kept from analysis and prefetching without a licence, also once they are stored", async () => {
  tiles.faults.set("*", (response, serve, { method }) =>
    method === "POST" ? response.end('{"session":"s"}') : serve(),
  );
  const env = { GOOGLE_MAPS_API_KEY: "key", FIELDCAST_GOOGLE_TILES_URL: tiles.url };
  const [barred, address] = [supplyWith(env), { z: 7, x: 1, y: 1 }];
  assert.equal((await barred.cache.get(address, { use: "view", urgency: 0 })).copy.source, "google");
  const before = tiles.requests.length;
  await barred.prefetch([{ lat: 2, lon: 2 }], corridor);
  assert.deepEqual([await barred.forAnalysis(address), tiles.requests.length], [undefined, before]);
  assert.match(barred.obstacle, /terms bar analysis/);
  assert.ok(await supplyWith({ ...env, FIELDCAST_GOOGLE_OFFLINE_LICENSED: "true" }).forAnalysis(address));
  await supplyWith({ ...env, FIELDCAST_TILE_URL: tiles.template }).forAnalysis(address);
  assert.deepEqual(
    (await copies.of(address)).copies.map(({ source }) => source),
    ["google", "url"],
  );
});

test("a bad setting is named, and its value is not shown", () => {
  for (const [env, message] of [
    [{ FIELDCAST_TILE_URL: "ftp://hush/{z}/{x}/{y}" }, /^FIELDCAST_TILE_URL must be an https:, http: or file: URL/],
    [{ FIELDCAST_TILE_URL: "https://hush/{z}/{x}" }, /^FIELDCAST_TILE_URL must hold/],
    [{ FIELDCAST_TILE_URL: "https://hush/{s}/{z}/{x}/{y}" }, /^FIELDCAST_TILE_URL may hold only/],
    [{ GOOGLE_MAPS_API_KEY: "hush hush" }, /^GOOGLE_MAPS_API_KEY must be a key/],
    [{ S3_SECRET_KEY: "hush", S3_BUCKET: "blobs" }, /^S3_BUCKET needs S3_ENDPOINT and S3_ACCESS_KEY/],
    [{ S3_ENDPOINT: "https://me:hush@store" }, /^S3_ENDPOINT must have no user/],
  ]) {
    assert.throws(
      () => readSettings({}, env),
      (error) => message.test(error.message) && !error.message.includes("hush"),
    );
  }
});

test.run();
