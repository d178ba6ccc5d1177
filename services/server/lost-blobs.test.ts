import * as assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { uploadMedia } from "#harness/detection.js";
import { createFlight, photosOf } from "#harness/flights.js";
import { fieldcast } from "#harness/processes.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { plainTile, SATELLITE, TileServer } from "#harness/tile-server.js";
import { generateFlight } from "../flights/placing/generated-flight.js";

const test = tests();
const source = await TileServer.start(test);
const server = serverFor(test, {
  args: ["--roles", "gateway,projector,tiler"],
  env: {
    FIELDCAST_TILE_URL: source.template,
    FIELDCAST_TILE_GAP_MS: "0",
    FIELDCAST_BATCH_MIN_PHOTOS: "1",
    FIELDCAST_FLIGHT_PREFETCH_TILES: "0",
  },
});
const hashOf = (bytes) => createHash("sha256").update(bytes).digest("hex");
const pathOf = (bytes) => join(server.dataDir, "blobs", hashOf(bytes).slice(0, 2), hashOf(bytes));
const lose = (bytes) => rmSync(pathOf(bytes));
const cut = (bytes) => truncateSync(pathOf(bytes), bytes.length >> 1);
const flip = (bytes) =>
  writeFileSync(pathOf(bytes), Buffer.from(bytes).fill(bytes.at(-9) ^ 1, bytes.length - 9, bytes.length - 8));
const bytesAt = async (path) => buffer(await server.open("GET", path));
const picture = (r, alpha = 1) => plainTile({ r, g: 1, b: 2 }).ensureAlpha(alpha).png().toBuffer();
const importTile = (x, bytes) =>
  server.post(`${SATELLITE}/tiles/import`, { tiles: [{ z: 5, x, y: 1, image: bytes.toString("base64") }] });
const generated = generateFlight({ photos: 4 });

test("a backup and a verification name each lost blob, and sending the same bytes again repairs it", async () => {
  assert.match(await server.get("/metrics"), /^fieldcast_blob_faults_total 0$/m);
  const [photo, media, tile, gone] = [await generated.photo(1), await picture(1), await picture(2), await picture(3)];
  const flight = await createFlight(server, generated.setup);
  await flight.upload([photo]);
  const mediaId = await uploadMedia(server, media);
  await importTile(1, tile);
  const artifact = randomBytes(2 * 2 ** 20);
  const stored = await server.call("POST", "/artifacts", { body: artifact });
  const release = { dev_stage: "prod", architecture: "arm64", resource_name: "app", version: "1" };
  await server.post("/internal/resources/publish", { ...release, ...stored, encryption_key: "ab".repeat(32) });
  await server.post(`${SATELLITE}/request`, {
    id: "field",
    latitude: 47,
    longitude: 8,
    sizeMeters: 100,
    zoomLevel: 12,
  });
  const { csvFilePath } = await until("the region is done", () =>
    server.get(`${SATELLITE}/region/field`).then((region) => region.csvFilePath && region),
  );
  const csv = await bytesAt(csvFilePath);
  await server.call("DELETE", `/media/${await uploadMedia(server, gone)}`);
  lose(gone);
  const file = join(temporaryFolder(), "nightly.tar");
  assert.equal((await server.cli("backup", file)).status, 0);
  const good = readFileSync(file);

  cut(photo);
  lose(media);
  flip(tile);
  flip(artifact);
  lose(csv);
  const lines = [
    [photo, `damaged: photo 1 of flight ${flight.id}`],
    [media, `missing: media ${mediaId}`],
    [tile, "damaged: tile 5/1/1"],
    [artifact, "damaged: release prod/app"],
    [csv, "missing: file region_field"],
  ].map(([bytes, how]) => `Blob ${hashOf(bytes)} is ${how}`);
  const download = `/artifacts/${/release (\S+)\./.exec((await server.cli("backup", file)).stdout)[1]}`;
  const restoring = ["restore", `${file}.incomplete`, "--data-dir", temporaryFolder()];
  for (const [wanted, { status, stdout }] of [
    [0, await fieldcast(restoring).finished],
    [1, await server.cli("backup", join(temporaryFolder(), "first.tar"))],
    [1, await server.cli("audit", "verify", "--blobs")],
  ]) {
    assert.deepEqual([status, lines.filter((line) => !stdout.includes(line))], [wanted, []]);
    assert.equal(stdout.match(/^Blob /gm).length, lines.length);
  }
  assert.ok(good.equals(readFileSync(file)), "the last good backup is not replaced");
  assert.ok((await server.metric("fieldcast_blob_faults_total")) >= lines.length);
  const reads = [
    [`${flight.path}/frames/1/photo`, photo],
    [`${SATELLITE}/tiles/5/1/1`, tile],
    [download, artifact],
  ];
  for (const [path, bytes] of reads) {
    const { status, body } = await server.ask("GET", path);
    assert.match(`${status} ${body.detail}`, new RegExp(`^503 Blob ${hashOf(bytes)} is damaged`));
  }

  await flight.upload([photo]);
  await uploadMedia(server, media);
  await importTile(1, tile);
  await server.call("POST", "/artifacts", { body: artifact });
  writeFileSync(pathOf(csv), csv);
  for (const [path, bytes] of reads) assert.ok(bytes.equals(await bytesAt(path)), path);
  const { status, stdout } = await server.cli("audit", "verify", "--blobs", "--json");
  assert.deepEqual([status, JSON.parse(stdout).blobs.faulty], [0, []]);
});

test("a lost download is fetched again, and an import that was laid over another is made again", async () => {
  const downloaded = await bytesAt(`${SATELLITE}/tiles/6/2/2`);
  lose(downloaded);
  assert.equal((await server.ask("GET", `${SATELLITE}/tiles/6/2/2`)).status, 503);
  assert.deepEqual(await bytesAt(`${SATELLITE}/tiles/6/2/2`), downloaded);

  const upper = await picture(200, 0.5);
  for (const bytes of [await picture(4), upper]) await importTile(2, bytes);
  const merged = await bytesAt(`${SATELLITE}/tiles/5/2/1`);
  cut(merged);
  assert.equal((await importTile(2, upper)).unchanged, 1);
  assert.deepEqual(await bytesAt(`${SATELLITE}/tiles/5/2/1`), merged);
});

test("a flight goes on past a lost photo or tile, and one that has lost every photo says so until they are back", async () => {
  const photos = await photosOf(generated);
  const tiles = await Promise.all(generated.tiles().map(async (at) => ({ ...at, image: await generated.tile(at) })));
  await server.post(`${SATELLITE}/tiles/import`, {
    tiles: tiles.map((tile) => ({ ...tile, image: tile.image.toString("base64") })),
  });
  const [patchy, bare] = [await createFlight(server, generated.setup), await createFlight(server, generated.setup)];
  const only = Buffer.concat([photos[0], Buffer.from("another")]);
  await patchy.upload(photos, 1, { final: true });
  await bare.upload([only], 1, { final: true });
  cut(photos[1]);
  lose(photos[3]);
  lose(only);
  cut(tiles[tiles.length >> 1].image);
  server.options.args = ["--roles", "gateway,projector,localizer"];
  await server.restart();

  assert.match((await bare.reaches("failed")).message, /Photo 1 is not in this process's blob store.*send them again/);
  await bare.upload([only]);
  await server.post(`${bare.path}/skip`);
  assert.equal((await bare.reaches("completed")).frames_placed, 1);
  await patchy.reaches("completed");
  const { data } = await (await server.stream(`${patchy.path}/stream`)).next("flight_completed");
  assert.deepEqual(data.unplaced, [2, 4]);
});

test.run();
