import * as assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { distance, planeAround } from "#domain/flights/plane.js";
import { groundPointOf, mapZoomFor } from "#domain/flights/pose.js";
import { historyOf } from "#harness/flight-history.js";
import { PlacingRun } from "#harness/placing.js";
import { temporaryFolder, testData, tests } from "#harness/testing.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { score, writeForm } from "../../../scripts/bench/flight-forms.js";
import { generateFlight, photoName } from "./generated-flight.js";
import { createPlacers } from "./pool.js";

const test = tests();
const placers = createPlacers({ workers: 1, logger: await createLogger("warn") });
test.after(() => placers.stop());

const gap = (a, b) => distance(planeAround(a).at(b), [0, 0]);
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const noMap = async () => undefined;
const fly = (flight, changes = {}) => new PlacingRun(placers, { ...flight, ...changes }).photos(1, flight.truth.length);
const fenceAround = (point, meters) => {
  const { pointAt } = planeAround(point);
  return { north_west: pointAt([-meters, -meters]), south_east: pointAt([meters, meters]) };
};

function assertPlaced(run, flight, ids, withinMeters = Number.POSITIVE_INFINITY) {
  assert.deepEqual(run.placedIds, ids);
  for (const { frameId, gps, accuracyMeters } of run.placed) {
    const error = gap(gps, flight.truth[frameId - 1].gps);
    assert.ok(
      error < Math.min(withinMeters, accuracyMeters),
      `${frameId} is ${error} m off, and claims ${accuracyMeters}`,
    );
  }
  assert.deepEqual(
    run.steps.flatMap(({ withdrawn }) => withdrawn),
    [],
  );
}

test("tilted photos on two strips get their camera, heading, altitude and ground, though the altitude is 30% out", async () => {
  const flight = generateFlight({ photos: 8, photosPerStrip: 4, tiltDegrees: 15 });
  const run = await fly(flight, { setup: { ...flight.setup, altitudeMeters: 130 } });
  await run.finish();
  assertPlaced(run, flight, range(1, 8), 1);
  for (const placement of run.placed) {
    const { frameId, centerGps, headingDegrees, altitudeMeters } = flight.truth[placement.frameId - 1];
    assert.ok(gap(placement.centerGps, centerGps) < 0.5);
    assert.ok(Math.abs(((placement.headingDegrees - headingDegrees + 540) % 360) - 180) < 0.5);
    assert.ok(Math.abs(placement.altitudeMeters - altitudeMeters) < 1);
    assert.ok(gap(placement.footprint[1], flight.groundAt(frameId, [640, 0])) < 1.5);
    const { gps } = groundPointOf(placement, flight.setup.camera, flight.size, [50, 400]);
    assert.ok(gap(gps, flight.groundAt(frameId, [50, 400])) < 1);
    assert.ok(placement.confidence > 0.8 && placement.confidence < 1);
  }
});

test("a high flight across 180° in the far south, on a map of finer, larger tiles, within a fence", async () => {
  const recipe = { photos: 4, seed: 2, start: { lat: -68, lon: 179.9999 }, altitudeMeters: 1000 };
  const zooms = [mapZoomFor(generateFlight(recipe).setup) + 1];
  const flight = generateFlight({ ...recipe, zooms, tilePixels: 300 });
  const run = await fly(flight, { setup: { ...flight.setup, geofences: [fenceAround(recipe.start, 3000)] } });
  assertPlaced(run, flight, range(1, 4), 10);
  assert.equal(new Set(run.placed.flatMap(({ footprint }) => footprint.map(({ lon }) => Math.sign(lon)))).size, 2);
});

test("a low flight with a distorting lens, its photos shrunk and stored on their side, on a coarser PNG map", async () => {
  const camera = {
    focal_length: 24,
    sensor_width: 23.5,
    sensor_height: 15.6,
    resolution_width: 6252,
    resolution_height: 4168,
    distortion_coefficients: [-0.2, 0.05],
  };
  const recipe = {
    photos: 4,
    seed: 3,
    start: { lat: 1, lon: -60 },
    altitudeMeters: 30,
    camera,
    size: { width: 600, height: 900 },
  };
  const flight = generateFlight({ ...recipe, zooms: [mapZoomFor(generateFlight(recipe).setup) - 1] });
  const photo = async (id) =>
    sharp(await flight.photo(id))
      .rotate(270)
      .withMetadata({ orientation: 6 })
      .toBuffer();
  const tile = (address) => flight.tile(address).then((bytes) => bytes && sharp(bytes).greyscale().png().toBuffer());
  assertPlaced(await fly(flight, { photo, tile }), flight, range(1, 4), 0.5);
});

test("over hills, the ground that a photo shows is still right", async () => {
  const flight = generateFlight({ photos: 3, slopeDegrees: 10 });
  const run = await fly(flight);
  assert.deepEqual(run.placedIds, range(1, 3));
  for (const { frameId, centerGps } of run.placed) assert.ok(gap(centerGps, flight.truth[frameId - 1].centerGps) < 3);
});

test("on the map of another place, the search widens and nothing is placed", async () => {
  const flight = generateFlight({ photos: 4 });
  const run = await fly(flight, { tile: generateFlight({ photos: 12, seed: 9 }).tile });
  await run.finish();
  assert.deepEqual(run.placedIds, []);
  assert.deepEqual(run.steps[0].widenedTo, [4, 9, 16, 25]);
  assert.equal(run.causeOf(1), "no_match");
});

test("a map whose shades are reversed has no feature in common, and is matched by its edges, also with the altitude out", async () => {
  const flight = generateFlight({ photos: 3, seed: 4 });
  const tile = (address) => flight.tile(address).then((bytes) => bytes && sharp(bytes).negate().toBuffer());
  const run = await fly(flight, { tile, setup: { ...flight.setup, altitudeMeters: 125 } });
  assertPlaced(run, flight, range(1, 3), 3);
});

test("photos that the map lacks are placed once a later one of their group is, and blank ones never", async () => {
  const flight = generateFlight({ photos: 10, photosPerStrip: 10, uncovered: { from: 1, to: 3 }, blank: [5] });
  const run = await fly(flight);
  assert.deepEqual(
    run.steps.slice(0, 3).flatMap(({ placements }) => placements),
    [],
  );
  assertPlaced(run, flight, [1, 2, 3, 4, 6, 7, 8, 9, 10]);
  assert.ok(run.placements.get(1).accuracyMeters > run.placements.get(10).accuracyMeters);
});

test("after a jump the flight is lost until one fix aims the search, which places the earlier photos too", async () => {
  const flight = generateFlight({ photos: 6, jump: { at: 3, meters: 5000 } });
  const run = await fly(flight);
  assert.deepEqual(run.placedIds, [1, 2]);
  const roughly = planeAround(flight.groundAt(6, [100, 100])).pointAt([15, -10]);
  await run.fix(6, [100, 100], roughly);
  assertPlaced(run, flight, range(1, 6), 4);
});

test("a rough waypoint finds the flight after a jump, unless that is outside the geofences", async () => {
  const flight = generateFlight({ photos: 4, jump: { at: 2, meters: 5000 } });
  const setup = { ...flight.setup, roughWaypoints: [planeAround(flight.truth[2].gps).pointAt([40, 40])] };
  assertPlaced(await fly(flight, { setup }), flight, range(1, 4), 2);
  const geofences = [fenceAround(setup.start, 500)];
  assertPlaced(await fly(flight, { setup: { ...setup, geofences } }), flight, [1], 2);
});

test("with no map, one fix places its own photo loosely, and a second the whole group", async () => {
  const flight = generateFlight({ photos: 6 });
  const run = await new PlacingRun(placers, { ...flight, tile: noMap }).photos(1, 5);
  await run.fix(5, [500, 100], flight.groundAt(5, [500, 100]));
  assertPlaced(run, flight, [5]);
  const { gps } = groundPointOf(run.placed[0], flight.setup.camera, flight.size, [500, 100]);
  assert.ok(gap(gps, flight.groundAt(5, [500, 100])) < 0.5);
  assert.ok(run.placed[0].confidence < 0.3);
  await run.fix(1, [200, 400], flight.groundAt(1, [200, 400]));
  await run.photo(6);
  assertPlaced(run, flight, range(1, 6), 2);
});

test("a fix that replaces a slip leaves nothing of it", async () => {
  const flight = generateFlight({ photos: 3 });
  const run = await new PlacingRun(placers, { ...flight, tile: noMap }).photos(1, 3);
  await run.fix(3, [500, 100], planeAround(flight.groundAt(3, [500, 100])).pointAt([20, 20]));
  await run.run({ kind: "fix", frameId: 3, pixel: [100, 400], gps: flight.groundAt(3, [100, 400]), replaces: true });
  assert.deepEqual(run.placedIds, [3], "the two are not taken for a pair");
  await run.fix(1, [500, 100], flight.groundAt(1, [500, 100]));
  assertPlaced(run, flight, range(1, 3), 3);
});

test("a fix places a blank photo, and a mistaken one moves no other", async () => {
  const flight = generateFlight({ photos: 4, blank: [4] });
  const run = await fly(flight);
  await run.fix(4, [320, 240], flight.truth[3].centerGps);
  assertPlaced(run, flight, range(1, 4));
  await run.fix(2, [320, 240], planeAround(flight.setup.start).pointAt([3000, 0]));
  await run.finish();
  for (const id of [1, 3]) assert.ok(gap(run.placements.get(id).gps, flight.truth[id - 1].gps) < 1);
});

test("a stamp on every photo does not tie together photos of different places", async () => {
  const flight = generateFlight({ photos: 2, jump: { at: 2, meters: 5000 } });
  const input = await sharp(await generateFlight({ photos: 1, seed: 5 }).photo(1))
    .extract({ left: 0, top: 0, width: 260, height: 130 })
    .toBuffer();
  const photo = async (id) =>
    sharp(await flight.photo(id))
      .composite([{ input, gravity: "southeast" }])
      .toBuffer();
  assertPlaced(await fly(flight, { photo }), flight, [1], 2);
});

test("a map that comes after the photos is used at the finish", async () => {
  const flight = generateFlight({ photos: 3 });
  const run = await fly(flight, { tile: noMap });
  assert.equal(run.causeOf(2), "no_map");
  run.footage.tile = flight.tile;
  await run.finish();
  assertPlaced(run, flight, range(1, 3), 1);
});

test("a long group is grounded and finished in steps that each fit a commit", async () => {
  const flight = generateFlight({ photos: 400, photosPerStrip: 20 });
  const run = new PlacingRun(
    placers,
    { ...flight, tile: noMap },
    historyOf(flight, 400, () => false),
  );
  const fix = (id) => run.fix(id, [320, 240], flight.truth[id - 1].centerGps);
  await fix(400);
  assert.equal((await fix(398)).hasMore, true);
  assert.ok(run.placed.length < 200, "Two fixes close together are no ground for placing photos far from them.");
  for (const id of [1, 20, 381]) await fix(id);
  await run.finish();
  assert.ok(run.placed.length > 380, `${run.placed.length} placed`);
  const { coveredShare } = score(
    flight.truth.map(({ gps }) => gps),
    run.placed,
  );
  assert.ok(coveredShare >= 0.9, `${coveredShare} covered`);
  for (const { memo, placements } of run.steps)
    assert.ok(JSON.stringify(memo).length < 32_000 && placements.length <= 300);
});

const seneca = testData("flights", "seneca");
test.needing(seneca, "the first photos of the real flight are placed within a few metres", async () => {
  const { start, camera, altitudeMeters, photoFolder, tileFolder, truth } = await writeForm(
    "as flown",
    seneca.path,
    temporaryFolder(),
  );
  const run = new PlacingRun(placers, {
    setup: { start, camera, altitudeMeters, roughWaypoints: [], geofences: [] },
    size: { width: 1600, height: 1200 },
    photo: (id) => readFile(join(photoFolder, photoName(id))),
    tile: ({ z, x, y }) => readFile(join(tileFolder, `${z}/${x}/${y}.jpg`)).catch(noMap),
  });
  await run.photos(1, 12);
  const { placed, medianErrorMeters, worstErrorMeters } = score(truth, run.placed);
  assert.equal(placed, 12);
  assert.ok(
    medianErrorMeters < 6 && worstErrorMeters < 20,
    `${medianErrorMeters} m, and at worst ${worstErrorMeters} m`,
  );
});

test.run();
