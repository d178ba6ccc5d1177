import * as assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import sharp from "sharp";
import { distance, planeAround } from "#domain/flights/plane.js";
import { blobsOf, putInPlace, uploadMedia } from "#harness/detection.js";
import { createFlight, type TestFlight } from "#harness/flights.js";
import { markedFlight } from "#harness/marked-flight.js";
import { serverFor } from "#harness/server.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { generatedGraph, generatedModel } from "../../demo/generated-model.js";
import { writeOnnx } from "../model/onnx-writer.js";

const test = tests();
const map = temporaryFolder();
const { survey, photos, places } = await markedFlight();
const yellow = { create: { width: 16, height: 16, channels: 3 as const, background: "#ffff00" } };
photos[0] = await sharp(photos[0])
  .composite([{ input: yellow, left: 8, top: 8 }])
  .jpeg({ quality: 90 })
  .toBuffer();
await survey.writeTiles(map);
const modelPath = putInPlace(join(temporaryFolder(), "markers.onnx"), generatedModel());
const server = serverFor(test, {
  env: {
    FIELDCAST_MODEL: modelPath,
    FIELDCAST_DETECT_THREADS: "1",
    FIELDCAST_TILE_URL: `${pathToFileURL(map)}/{z}/{x}/{y}.jpg`,
    FIELDCAST_FLIGHT_PREFETCH_TILES: "0",
    FIELDCAST_BATCH_MIN_PHOTOS: "1",
  },
});
let flight: TestFlight;

async function detect() {
  await server.post(`${flight.path}/detect`, { tileMeters: 100 });
  return until("the job has ended", () => server.get(`${flight.path}/detect`).then((now) => now.endedAt && now));
}

/** The generated model, but for an index that is out of range wherever a picture has yellow in it. */
function modelThatFailsOnYellow() {
  const graph = generatedGraph();
  Object.assign(graph.constants, {
    yellowness: { type: "float32", shape: [1, 3, 1, 1], values: [0.5, 0.5, -1] },
    scale: { type: "float32", shape: [], values: [1.3] },
  });
  graph.steps.splice(
    -1,
    1,
    ["Conv", ["images", "yellowness"], "yellow"],
    ["ReduceMax", ["yellow"], "most", { keepdims: 0 }],
    ["Mul", ["most", "scale"], "scaled"],
    ["Cast", ["scaled"], "index", { to: 7 }],
    ["Gather", ["ones", "index"], "factor"],
    ["Mul", ["grid", "factor"], "checked"],
    ["Reshape", ["checked", "flat"], "boxes"],
  );
  graph.metadata.description = "Fails on yellow.";
  return writeOnnx(graph);
}

test("a thing that several photos of a flight show is one point, where it lies on the ground", async () => {
  flight = await createFlight(server, survey.setup);
  assert.equal((await server.ask("POST", `${flight.path}/detect`)).status, 409, "no photo is placed yet");
  await flight.upload(photos, 1, { final: true });
  await flight.reaches("completed");
  assert.deepEqual(await server.get(`${flight.path}/objects`), { type: "FeatureCollection", counts: [], features: [] });

  const job = await detect();
  assert.deepEqual([job.state, job.percent, job.failedPhotos], ["finished", 100, []]);
  const tooFine = await server.ask("POST", `${flight.path}/detect`, { body: { tileMeters: 1 } });
  assert.match(`${tooFine.status} ${tooFine.body.detail}`, /^400 .*Raise tileMeters/);
  const { features, incomplete } = await server.get(`${flight.path}/objects`);
  assert.deepEqual([features.length, incomplete], [places.length, undefined]);
  for (const { gps, classNum, frameIds } of places) {
    const { geometry, properties } = features.find((one) => one.properties.classNum === classNum);
    const [lon, lat] = geometry.coordinates;
    assert.ok(distance(planeAround(gps).at({ lat, lon }), [0, 0]) < Math.min(5, 2 * properties.accuracyMeters));
    assert.deepEqual([properties.frameIds, frameIds.length > 1], [frameIds, true]);
    assert.equal((await server.ask("GET", properties.imageUrl)).headers["content-type"], "image/jpeg");
  }
  assert.deepEqual((await server.get(`${flight.path}/objects?minConfidence=0.95`)).features, []);
});

test("a rejected object stays rejected when the search is run again, and the count follows each review", async () => {
  const review = (body) => server.ask("POST", `${flight.path}/reviews`, { body });
  const counts = async () =>
    (await server.get(`${flight.path}/objects`)).counts.map(({ label, count }) => `${count} ${label}`).sort();
  const [sighting] = (await server.get(`${flight.path}/objects`)).features.find(
    ({ properties }) => properties.classNum === 0,
  ).properties.sightings;
  await review({ verdict: "rejected", sighting });
  await server.post(`${flight.path}/detect`, { tilePixels: 300 });
  await until("the job has ended", async () => (await server.get(`${flight.path}/detect`)).endedAt);
  assert.deepEqual(await counts(), ["0 red marker", "1 blue marker"]);
  assert.equal((await server.get(`${flight.path}/objects`)).features.length, 1);

  const gps = survey.groundAt(2, [100, 100]);
  assert.equal((await review({ verdict: "added", label: "=deer", gps })).status, 201);
  const { geometry, properties } = (await server.get(`${flight.path}/objects`)).features.at(-1);
  assert.ok(
    distance(planeAround(gps).at({ lon: geometry.coordinates[0], lat: geometry.coordinates[1] }), [0, 0]) < 0.05,
  );
  assert.match(await server.get(`${flight.path}/objects?format=counts.csv`), /^"?'=deer"?,1,0,1,0,true\r$/m);
  assert.equal((await review({ verdict: "added", label: "deer", gps: { lat: 1, lon: 1 } })).status, 409);
  assert.equal((await review({ verdict: "rejected", label: "deer", gps })).status, 400);
  await review({ verdict: "rejected", sighting: properties.sightings[0] });
  await review({ verdict: "confirmed", sighting });
  assert.deepEqual(await counts(), ["0 =deer", "1 blue marker", "1 red marker"]);
});

test("findings that a client brings are taken in order and once, and its job gives way to the next", async () => {
  const { run } = await server.post(`${flight.path}/findings`, {});
  const bring = async (frameId, more) =>
    (
      await server.ask("PUT", `${flight.path}/findings/${frameId}`, {
        body: { run, percent: 50, model: "own", detections: [], ...more },
      })
    ).status;
  assert.deepEqual(
    [await bring(2), await bring(2), await bring(1), await bring(9), await bring(3, { run: run + 1 })],
    [200, 200, 409, 404, 409],
  );
  assert.equal((await server.get(`${flight.path}/objects`)).incomplete.state, "running");
  await detect();
  assert.equal(await bring(3), 409);
});

test("a job goes on past a photo on which the model fails, and every result names that photo", async () => {
  putInPlace(modelPath, modelThatFailsOnYellow());
  await until(
    "the model serves",
    async () => (await server.get("/detect/model")).model.description === "Fails on yellow.",
  );
  await detect();
  const { state, percent, errorMessage, failedPhotos } = await detect();
  const { features, incomplete } = await server.get(`${flight.path}/objects`);
  assert.deepEqual(
    features.map(({ properties }) => [properties.classNum, properties.frameIds]).sort(),
    places.map(({ classNum, frameIds }) => [classNum, frameIds.filter((id) => id !== 1)]),
  );
  assert.deepEqual([state, percent, failedPhotos.map(({ frameId }) => frameId)], ["failed", 100, [1]]);
  assert.match(errorMessage, /^1 photo could not be searched/);
  assert.match(failedPhotos[0].errorMessage, /^The model failed: /);
  assert.deepEqual(incomplete, { state, percent, errorMessage, failedPhotos });
  assert.equal(await server.metric("fieldcast_detection_failed_images_total"), 2, "one in each run");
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
