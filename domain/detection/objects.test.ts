import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { distance, planeAround } from "../flights/plane.js";
import { gatherObjects } from "./objects.js";

const test = tests();
const plane = planeAround({ lat: -16.8, lon: 179.9999 });
const seen = (frameId, at, classNum = 0) => ({
  ...{ frameId, gps: plane.pointAt(at), accuracyMeters: 2, sizeMeters: 1 },
  detection: { classNum, confidence: frameId / 10 },
});
const gathered = (...sightings) => gatherObjects(sightings, (classNum) => classNum % 20);
const photosOf = (objects) => objects.map(({ sightings }) => sightings.map(({ frameId }) => frameId));

test("one thing in several photos is one point between its sightings, with the best first", () => {
  const objects = gathered(seen(1, [0, 0]), seen(3, [3, 0], 20), seen(2, [0, 3]));
  assert.deepEqual(photosOf(objects), [[3, 2, 1]]);
  assert.ok(distance(plane.at(objects[0].gps), [1, 1]) < 0.01);
});

test("things of another class, too far apart, or side by side in one photo stay apart", () => {
  assert.equal(gathered(seen(1, [0, 0]), seen(2, [0, 0], 1)).length, 2);
  assert.equal(gathered(seen(1, [0, 0]), seen(2, [7, 0])).length, 2);
  assert.deepEqual(photosOf(gathered(seen(1, [0, 0]), seen(1, [1, 0]), seen(2, [0, 0]), seen(2, [1, 0]))), [
    [2, 1],
    [2, 1],
  ]);
});

test("a scattered herd is counted right, whichever photos show each animal and however they err", () => {
  const error = fc.double({ min: -2, max: 2, noNaN: true });
  const sighting = fc.tuple(fc.integer({ min: 1, max: 9 }), error, error);
  const herd = fc.array(fc.uniqueArray(sighting, { minLength: 1, selector: ([photo]) => photo }), { maxLength: 25 });
  const property = fc.property(herd, (animals) => {
    const sightings = animals.flatMap((photos, index) =>
      photos.map(([photo, x, y]) => seen(photo, [(index % 5) * 15 + x, Math.floor(index / 5) * 15 + y])),
    );
    const counts = (lists) => lists.map(({ length }) => length).sort();
    assert.deepEqual(counts(photosOf(gathered(...sightings))), counts(animals));
  });
  fc.assert(property, { seed: SEED, numRuns: 50 });
});

test.run();
