import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { distance, planeAround } from "../flights/plane.js";
import { gatherObjects } from "./objects.js";
import { applyReviews, countByLabel } from "./reviews.js";
import { tiesAmong } from "./sightings.js";

const test = tests();
const plane = planeAround({ lat: -16.8, lon: 179.9999 });
const seen = (frameId, at, classNum = 0) => ({
  ...{ frameId, gps: plane.pointAt(at), accuracyMeters: 2, sizeMeters: 1 },
  detection: {
    centerX: at[0],
    centerY: at[1],
    width: 0.5,
    height: 0.5,
    classNum,
    label: `class ${classNum}`,
    confidence: frameId / 10,
  },
});
const gathered = (...sightings) =>
  gatherObjects(sightings, { familyOf: (classNum) => classNum % 20, areTied: () => false });
const fitted = (...sightings) => gatherObjects(sightings, { familyOf: Number, areTied: () => true });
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

test("where photos fit each other, marks 2 m apart are counted right, though no photo shows two together", () => {
  const error = fc.double({ min: -0.15, max: 0.15, noNaN: true });
  const sighting = fc.tuple(fc.integer({ min: 1, max: 9 }), error, error);
  const lawn = fc.array(fc.uniqueArray(sighting, { minLength: 1, selector: ([photo]) => photo }), { maxLength: 25 });
  const property = fc.property(lawn, (marks) => {
    const sightings = marks.flatMap((photos, index) =>
      photos.map(([photo, x, y]) => seen(photo, [(index % 5) * 2 + x, Math.floor(index / 5) * 2 + y])),
    );
    assert.equal(fitted(...sightings).length, marks.length);
  });
  fc.assert(property, { seed: SEED, numRuns: 50 });
});

test("a second box on one thing does not double it, unless most photos show two", () => {
  const cow = [1, 2, 3, 4].map((photo) => seen(photo, [0, 0]));
  const echoes = (...photos) => photos.map((photo) => seen(photo, [0.1, 0]));
  assert.deepEqual(photosOf(fitted(...cow, ...echoes(2, 3))), [[4, 3, 2, 1]]);
  assert.deepEqual(photosOf(fitted(...cow, ...echoes(1, 2, 3))), [
    [4, 3, 2, 1],
    [3, 2, 1],
  ]);
  assert.equal(fitted(cow[0], ...echoes(1)).length, 2);
});

test("photos are tied by a short chain of matches, and not by a long one", () => {
  const areTied = tiesAmong(new Map([1, 2, 3, 4, 5, 6, 7].map((id) => [id, { frameIds: [id - 1, id + 1] }])));
  assert.deepEqual([areTied(1, 6), areTied(1, 7), areTied(20, 1)], [true, false, false]);
});

test("a review finds its object after a search that saw it in other photos, and spares its neighbour", () => {
  const reviewed = (sightings, ...reviews) =>
    applyReviews(
      fitted(...sightings),
      reviews.map(([verdict, sighting]) => ({ verdict, sighting })),
    )
      .map(({ review }) => review ?? "-")
      .join();
  const rejection = ["rejected", seen(1, [0, 0])];
  assert.equal(reviewed([seen(2, [0.3, 0]), seen(2, [2, 0])], rejection), "rejected,-");
  assert.equal(reviewed([seen(2, [2, 0])], rejection), "-");
  assert.equal(reviewed([seen(1, [0, 0], 1)], rejection), "-", "another class is another claim");
  assert.equal(reviewed([seen(1, [0, 0])], rejection, ["confirmed", seen(1, [0, 0])]), "confirmed");
  assert.equal(reviewed([], ["confirmed", seen(1, [0, 0])], ["added", seen(1, [5, 0])]), "confirmed,added");
  assert.equal(reviewed([seen(2, [0.3, 0])], ["added", seen(1, [0, 0])]), "confirmed", "the new search found it too");
  assert.equal(reviewed([], ["added", seen(1, [0, 0])], rejection), "rejected");
  assert.deepEqual(
    countByLabel([{ label: "deer" }, { label: "deer", review: "rejected" }, { label: "deer", review: "added" }]),
    [{ label: "deer", count: 2, confirmed: 0, added: 1, rejected: 1 }],
  );
});

test.run();
