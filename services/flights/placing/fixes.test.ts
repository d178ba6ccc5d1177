import * as assert from "node:assert/strict";
import { planeAround } from "#domain/flights/plane.js";
import { groundPointOf } from "#domain/flights/pose.js";
import { historyOf } from "#harness/flight-history.js";
import { assertPlaced, gap, noMap, PlacingRun, placersFor, range } from "#harness/placing.js";
import { tests } from "#harness/testing.js";
import { score } from "../../../scripts/bench/flight-forms.js";
import { generateFlight } from "./generated-flight.js";

const test = tests();
const { placers, fly } = await placersFor(test);

test("after a jump the flight is lost until one fix aims the search, which places the earlier photos too", async () => {
  const flight = generateFlight({ photos: 6, jump: { at: 3, meters: 5000 } });
  const run = await fly(flight);
  assert.deepEqual(run.placedIds, [1, 2]);
  const roughly = planeAround(flight.groundAt(6, [100, 100])).pointAt([15, -10]);
  await run.fix(6, [100, 100], roughly);
  assertPlaced(run, flight, range(1, 6), 4);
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

test("a photo that a person moves stays there, though the map and its neighbours match where it was", async () => {
  const flight = generateFlight({ photos: 3 });
  const run = await fly(flight);
  for (const meters of [4, 25]) {
    const wanted = planeAround(flight.truth[1].centerGps).pointAt([meters, 0]);
    await run.run({ kind: "fix", frameId: 2, pixel: [320, 240], gps: wanted, replaces: true });
    if (meters === 25) await run.finish();
    assert.ok(gap(run.placements.get(2).centerGps, wanted) < 1, `moved by ${meters} m`);
  }
  const roughlyBack = planeAround(flight.truth[1].centerGps).pointAt([0, 5]);
  await run.run({ kind: "fix", frameId: 2, pixel: [320, 240], gps: roughlyBack, replaces: true });
  assertPlaced(run, flight, range(1, 3), 3);
});

test.run();
