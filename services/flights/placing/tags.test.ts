import * as assert from "node:assert/strict";
import { planeAround } from "#domain/flights/plane.js";
import { isOriented } from "#domain/flights/pose.js";
import { gap, noMap, PlacingRun, placersFor } from "#harness/placing.js";
import { tests } from "#harness/testing.js";
import { generateFlight } from "./generated-flight.js";
import { chance } from "./generated-landscape.js";

const test = tests();
const { placers } = await placersFor(test);

/** Each tag is up to 2 m out each way, and `errorOf` metres further east. */
async function fly(flight, { errorOf = () => 0, ...changes }) {
  const noise = (frameId, which) => 4 * chance(1, frameId, which) - 2;
  const tagOf = (frameId) =>
    planeAround(flight.truth[frameId - 1].gps).pointAt([noise(frameId, 0) + errorOf(frameId), noise(frameId, 1)]);
  const run = await new PlacingRun(placers, { ...flight, tagOf, ...changes }).photos(1, flight.truth.length);
  await run.finish();
  return run;
}

const worstOf = (run, flight) =>
  Math.max(...run.placed.map(({ frameId, gps }) => gap(gps, flight.truth[frameId - 1].gps)));
const basesOf = (run) => run.placed.map(({ basis }) => basis).join(" ");

test("with no map and a guessed altitude, tags and matches give place, heading and scale, past a first tag that is false", async () => {
  const flight = generateFlight({ photos: 8, photosPerStrip: 4, altitudeMeters: 250 });
  const run = await fly(flight, {
    tile: noMap,
    setup: { ...flight.setup, altitudeMeters: 80 },
    errorOf: (id) => (id === 1 ? 3000 : 0),
  });
  assert.equal(basesOf(run), Array(8).fill("tags").join(" "));
  assert.ok(worstOf(run, flight) < 4, `${worstOf(run, flight)} m`);
  for (const { frameId, altitudeMeters, headingDegrees, fit } of run.placed) {
    const truth = flight.truth[frameId - 1];
    assert.ok(Math.abs(altitudeMeters / truth.altitudeMeters - 1) < 0.03);
    assert.ok(Math.abs(((headingDegrees - truth.headingDegrees + 540) % 360) - 180) < 2);
    assert.ok(fit.meters < 1.5);
  }
  const restarted = new PlacingRun(placers, run.footage, [...run.memos]);
  await restarted.finish();
  assert.deepEqual(restarted.placedIds, [], "its memos bring it back as it was, so there is nothing new to tell");
});

test("an altitude that is twenty times too low, or a second tag that is 200 m out, does not spoil the scale", async () => {
  const flight = generateFlight({ photos: 6, photosPerStrip: 3 });
  for (const changes of [
    { setup: { ...flight.setup, altitudeMeters: 5 } },
    { errorOf: (id) => (id === 2 ? 200 : 0) },
  ]) {
    const run = await fly(flight, { tile: noMap, ...changes });
    assert.ok(
      run.placed.length === 6 && worstOf(run, flight) < 5,
      `${run.placed.length} placed, ${worstOf(run, flight)} m`,
    );
  }
});

test("with a map, false tags do no harm, and place no photo that matches nothing", async () => {
  const flight = generateFlight({ photos: 4, blank: [1] });
  for (const meters of [60, 5000]) {
    const run = await fly(flight, { errorOf: () => meters });
    assert.deepEqual([run.placedIds, basesOf(run), run.causeOf(1)], [[2, 3, 4], "map map map", "blank"]);
    assert.ok(worstOf(run, flight) < 1);
  }
});

test("a photo that matches nothing rests on its own tag, unless that leaps away from the others", async () => {
  const flight = generateFlight({ photos: 5, blank: [2, 4] });
  const run = await fly(flight, { errorOf: (id) => (id === 4 ? 9000 : 0) });
  assert.deepEqual([run.placedIds, basesOf(run)], [[1, 2, 3, 5], "map own_tag map map"]);
  assert.deepEqual(run.placed.map(isOriented), [true, false, true, true]);
  const withCompass = await fly(generateFlight({ photos: 2 }), {
    photo: () => flight.photo(1),
    tile: noMap,
    tagOf: () => ({ ...flight.setup.start, heading: 70 }),
  });
  assert.deepEqual(
    [withCompass.placed.map(isOriented), Math.round(withCompass.placed[0].headingDegrees)],
    [[true, true], 70],
  );
});

test("a fix outranks a photo's tag, and moves no other photo", async () => {
  const flight = generateFlight({ photos: 4 });
  const run = await fly(flight, { tile: noMap });
  const elsewhere = planeAround(flight.setup.start).pointAt([3000, 0]);
  await run.fix(2, [320, 240], elsewhere);
  await run.finish();
  assert.equal(basesOf(run), "tags fix tags tags");
  assert.ok(
    gap(run.placements.get(2).centerGps, elsewhere) < 1 && gap(run.placements.get(4).gps, flight.truth[3].gps) < 6,
  );
});

test.run();
