import * as assert from "node:assert/strict";
import { MINIO, startS3 } from "#harness/s3.js";
import { serverFor } from "#harness/server.js";
import { tests, until } from "#harness/testing.js";
import { download, finished, SATELLITE, TileServer } from "#harness/tile-server.js";

const test = tests(MINIO);
const tiles = await TileServer.start(test);
const server = serverFor(test, {
  env: {
    ...(await startS3(test)).env,
    FIELDCAST_TILE_URL: tiles.template,
    FIELDCAST_TILE_GAP_MS: "0",
    FIELDCAST_TILE_ATTEMPTS: "1",
    FIELDCAST_REGIONS_AT_ONCE: "2",
    FIELDCAST_MAX_QUEUED_REGIONS: "3",
  },
});
const post = (path, body) => server.ask("POST", `${SATELLITE}/${path}`, { body });
const square = (id, latitude, longitude, more) => ({ id, latitude, longitude, sizeMeters: 300, ...more });

test("regions beyond those at work wait, a full queue answers 429, and a killed server finishes them all", async () => {
  let served = 0;
  tiles.faults.set("*", (_, serve) => served++ < 5 && serve());
  const ids = ["q0", "q1", "q2", "q3", "q4"];
  const statuses = () => Promise.all(ids.map(async (id) => (await server.get(`${SATELLITE}/region/${id}`)).status));
  const storedSoFar = async () =>
    (await server.all("/events?type=TileStored")).filter(({ data }) => ids.includes(data.regionId));
  for (const [index, id] of ids.entries()) {
    await until("there is room", async () => (await post("request", square(id, 40 + index, 5))).status === 200);
  }
  await until("five tiles are stored", async () => (await storedSoFar()).length === 5);
  assert.deepEqual(await statuses(), ["processing", "processing", "pending", "pending", "pending"]);
  const full = await post("request", square("q5", 50, 5));
  assert.deepEqual([full.status, full.headers["retry-after"]], [429, "1"]);
  const early = await storedSoFar();

  await server.stop("SIGKILL");
  tiles.faults.clear();
  await server.start();
  for (const id of ids) {
    const region = await finished(server, `region/${id}`);
    assert.deepEqual([region.status, region.tilesDownloaded, region.tilesReused], ["completed", region.tilesTotal, 0]);
  }
  assert.deepEqual(
    early.map(({ data: { z, x, y } }) => tiles.count(`${z}/${x}/${y}`)),
    [1, 1, 1, 1, 1],
  );
});

test("a second worker takes what the first has no room for, and its region goes on when it stops", async () => {
  const held = [];
  tiles.faults.set("*", (_, serve) => held.push(serve));
  const peer = await server.peer(["--roles", "tiler"]).start();
  const ids = ["w0", "w1", "w2"];
  for (const [index, id] of ids.entries()) await server.post(`${SATELLITE}/request`, square(id, -40 - index, 5));
  const starts = async () =>
    (await server.all("/events?type=MapJobStarted")).filter(({ data }) => ids.includes(data.job.id));
  await until("all three are at work", async () => (await starts()).length === 3);
  assert.equal(new Set((await starts()).map(({ data }) => data.workerId)).size, 2);
  assert.equal((await peer.stop()).status, 0);
  tiles.faults.clear();
  for (const serve of held) serve();
  for (const id of ids) assert.equal((await finished(server, `region/${id}`)).status, "completed");
  for (const id of ids)
    assert.match(String(await download(server, (await finished(server, `region/${id}`)).csvFilePath)), /^latitude,/);
});

test.run();
