import * as assert from "node:assert/strict";
import sharp from "sharp";
import { planeAround } from "#domain/flights/plane.js";
import { assertPlaced, fenceAround, PlacingRun, placersFor, range } from "#harness/placing.js";
import { tests } from "#harness/testing.js";
import { generateFlight } from "./generated-flight.js";

const test = tests();
const { fly } = await placersFor(test);

test("on the map of another place, the search widens and nothing is placed", async () => {
  const flight = generateFlight({ photos: 2 });
  const run = await fly(flight, { tile: generateFlight({ photos: 12, seed: 9 }).tile });
  await run.finish();
  assert.deepEqual(run.placedIds, []);
  assert.deepEqual(run.steps[0].widenedTo, [4, 9, 16, 25]);
  assert.equal(run.causeOf(1), "no_match");
});

test("a map whose shades are reversed has no feature in common, and is matched by its edges, also with the altitude out", async () => {
  const flight = generateFlight({ photos: 2, seed: 4 });
  const tile = (address) => flight.tile(address).then((bytes) => bytes && sharp(bytes).negate().toBuffer());
  const run = await fly(flight, { tile, setup: { ...flight.setup, altitudeMeters: 125 } });
  assertPlaced(run, flight, range(1, 2), 3);
});

test("photos that the map lacks are placed once a later one of their group is, and blank ones never", async () => {
  const flight = generateFlight({ photos: 10, photosPerStrip: 10, uncovered: { from: 1, to: 2 }, blank: [5] });
  const run = await fly(flight);
  assert.deepEqual(
    run.steps.slice(0, 2).flatMap(({ placements }) => placements),
    [],
  );
  assertPlaced(run, flight, [1, 2, 3, 4, 6, 7, 8, 9, 10]);
  assert.ok(run.placements.get(1).accuracyMeters > run.placements.get(10).accuracyMeters);
});

test("a rough waypoint finds the flight after a jump, unless that is outside the geofences", async () => {
  const flight = generateFlight({ photos: 4, jump: { at: 2, meters: 5000 } });
  const setup = { ...flight.setup, roughWaypoints: [planeAround(flight.truth[2].gps).pointAt([40, 40])] };
  assertPlaced(await fly(flight, { setup }), flight, range(1, 4), 2);
  const geofences = [fenceAround(setup.start, 500)];
  const firstTwo = { ...flight, truth: flight.truth.slice(0, 2) };
  assertPlaced(await fly(firstTwo, { setup: { ...setup, geofences } }), flight, [1], 2);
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

test("a fix places its photo at once, and later steps match its group by edges, also after a restart", async () => {
  const flight = generateFlight({ photos: 2, seed: 4 });
  const tile = (address) => flight.tile(address).then((bytes) => bytes && sharp(bytes).negate().toBuffer());
  const setup = { ...flight.setup, start: planeAround(flight.setup.start).pointAt([5000, 0]) };
  const run = await fly(flight, { tile, setup });
  const first = await run.fix(1, [320, 240], flight.truth[0].centerGps);
  assert.deepEqual(
    [first.placements.map(({ frameId, basis }) => [frameId, basis]), first.hasMore],
    [[[1, "fix"]], true],
  );
  assertPlaced(run, flight, range(1, 2), 3);

  const restarted = new PlacingRun(run.placers, run.footage, run.memos.slice(0, 3));
  await restarted.fix(1, [320, 240], flight.truth[0].centerGps);
  assert.deepEqual(restarted.placedIds, [1, 2]);
});

test.run();
