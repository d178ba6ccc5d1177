import * as assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { distance, planeAround } from "#domain/flights/plane.js";
import { blobsOf, putInPlace, uploadMedia } from "#harness/detection.js";
import { createFlight, type TestFlight } from "#harness/flights.js";
import { markedFlight } from "#harness/marked-flight.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { generatedModel } from "../../demo/generated-model.js";

const test = tests();
const map = temporaryFolder();
const { survey, photos, places } = await markedFlight();
await survey.writeTiles(map);
const server = serverFor(test, {
  env: {
    FIELDCAST_MODEL: putInPlace(join(temporaryFolder(), "markers.onnx"), generatedModel()),
    FIELDCAST_DETECT_THREADS: "1",
    FIELDCAST_TILE_URL: `${pathToFileURL(map)}/{z}/{x}/{y}.jpg`,
    FIELDCAST_FLIGHT_PREFETCH_TILES: "0",
    FIELDCAST_BATCH_MIN_PHOTOS: "1",
  },
});
let flight: TestFlight;

test("a thing that several photos of a flight show is one point, where it lies on the ground", async () => {
  flight = await createFlight(server, survey.setup);
  assert.equal((await server.ask("POST", `${flight.path}/detect`)).status, 409, "no photo is placed yet");
  await flight.upload(photos, 1, { final: true });
  await flight.reaches("completed");
  assert.deepEqual(await server.get(`${flight.path}/objects`), { type: "FeatureCollection", features: [] });

  await server.post(`${flight.path}/detect`, { tileMeters: 100 });
  const job = await until("the job has ended", () =>
    server.get(`${flight.path}/detect`).then((now) => now.endedAt && now),
  );
  assert.deepEqual([job.state, job.percent], ["finished", 100]);
  const tooFine = await server.ask("POST", `${flight.path}/detect`, { body: { tileMeters: 1 } });
  assert.match(`${tooFine.status} ${tooFine.body.detail}`, /^400 .*Raise tileMeters/);
  const { features } = await server.get(`${flight.path}/objects`);
  assert.equal(features.length, places.length);
  for (const { gps, classNum, frameIds } of places) {
    const { geometry, properties } = features.find((one) => one.properties.classNum === classNum);
    const [lon, lat] = geometry.coordinates;
    assert.ok(distance(planeAround(gps).at({ lat, lon }), [0, 0]) < Math.min(5, 2 * properties.accuracyMeters));
    assert.deepEqual([properties.frameIds, frameIds.length > 1], [frameIds, true]);
    assert.equal((await server.ask("GET", properties.imageUrl)).headers["content-type"], "image/jpeg");
  }
  assert.deepEqual((await server.get(`${flight.path}/objects?minConfidence=0.95`)).features, []);
});

test("deleting the flight takes its rows and photos, but not the map, nor a photo that is also a media", async () => {
  const [shared, ...own] = photos.map((bytes) => createHash("sha256").update(bytes).digest("hex"));
  const mediaId = await uploadMedia(server, photos[0]);
  const others = blobsOf(server).filter((sha256) => !own.includes(sha256));
  await server.call("DELETE", flight.path);
  await until("its own photos are gone", () => blobsOf(server).length === others.length);
  assert.deepEqual([blobsOf(server), others.includes(shared)], [others, true]);
  const rows = Object.entries(await server.readModels()).filter(([table]) => table.startsWith("flight"));
  assert.deepEqual(
    rows.flatMap(([, texts]) => texts),
    [],
  );
  assert.equal((await server.ask("GET", `${flight.path}/objects`)).status, 404);

  await server.call("DELETE", `/media/${mediaId}`);
  await until("the shared photo is gone too", () => !blobsOf(server).includes(shared));
});

test.run();
