import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { areaOf, intersection } from "./boxes.js";
import { DEFAULT_CONFIG } from "./config.js";
import { joinAcrossSeams } from "./seams.js";
import { tilesOf } from "./tiles.js";

const test = tests();
const between = (min, max) => fc.integer({ min, max });
const SAMENESS = { ...DEFAULT_CONFIG, familyOf: (classNum) => classNum };
const inPixels = (tilePixels, tileOverlapPercent = 20) => ({ ...DEFAULT_CONFIG, tilePixels, tileOverlapPercent });
const box = (left, top, right, bottom, score, classNum = 0) => ({ left, top, right, bottom, classNum, score });

test("tiles cover the image, keep their size, and overlap by at least what was asked", () => {
  const property = fc.property(between(1, 3000), between(200, 1500), between(0, 70), (width, side, percent) => {
    const tiles = tilesOf({ width, height: 100 }, inPixels(side, percent));
    assert.deepEqual([tiles[0].left, tiles.at(-1).right], [0, width]);
    for (const [index, { left, right }] of tiles.entries()) {
      assert.equal(right - left, Math.min(side, width));
      if (index > 0) assert.ok(tiles[index - 1].right - left > (side * percent) / 100 - 1);
    }
  });
  fc.assert(property, { seed: SEED });
});

test("tileMeters becomes pixels by the ground size, and tilePixels comes before it", () => {
  const [image, camera] = [
    { width: 4000, height: 3000 },
    { ...DEFAULT_CONFIG, altitude: 40, focalLength: 6, sensorWidth: 6 },
  ];
  assert.deepEqual(tilesOf(image, camera).at(-1), { left: 1500, top: 500, right: 4000, bottom: 3000 });
  assert.equal(tilesOf(image, { ...camera, tilePixels: 1000 })[0].right, 1000);
  assert.deepEqual(tilesOf(image, DEFAULT_CONFIG), [{ left: 0, top: 0, right: 4000, bottom: 3000 }]);
  assert.throws(() => tilesOf(image, { ...camera, tileMeters: 0.1 }), /only 10 pixels wide.*Raise tileMeters/);
  assert.throws(() => tilesOf(image, inPixels(32)), /the most is 2000/);
});

const IMAGE = { width: 180, height: 100 };
const [WEST, EAST] = tilesOf(IMAGE, inPixels(100));
const joined = (west, east, fits = () => true) =>
  joinAcrossSeams(
    [
      { tile: WEST, boxes: west },
      { tile: EAST, boxes: east },
    ],
    IMAGE,
    SAMENESS,
    fits,
  );

test("an object on a seam comes out whole, even when its fragment scored higher or was taken for another class", () => {
  const whole = box(90, 10, 130, 40, 0.4);
  assert.deepEqual(joined([box(90, 10, 100, 40, 0.9)], [whole]), [{ ...whole, score: 0.9 }]);
  assert.deepEqual(joined([box(90, 10, 100, 40, 0.9, 7)], [whole]), [whole]);
});

test("an object that no tile shows whole is put together", () => {
  assert.deepEqual(joined([box(30, 10, 100, 40, 0.5)], [box(80, 10, 160, 40, 0.6)]), [box(30, 10, 160, 40, 0.6)]);
});

test("an object is not doubled where the model stops its boxes short", () => {
  assert.deepEqual(joined([box(40, 10, 97, 40, 0.5)], [box(83, 10, 140, 40, 0.6)]), [box(40, 10, 140, 40, 0.6)]);
  const [body, end] = [box(20, 10, 70, 40, 0.5), box(80, 10, 105, 40, 0.3)];
  assert.deepEqual(joined([body], [end]), [body]);
  for (const other of [box(80, 50, 105, 80, 0.3), box(80, 10, 140, 40, 0.3), { ...end, classNum: 1 }]) {
    assert.deepEqual(joined([body], [other]), [body, other], "it is out of line, mostly beyond, or another class");
  }
});

test("an object that is too large goes with its pieces, and hides nothing that lies within it", () => {
  const [large, piece, small] = [box(20, 10, 95, 90, 0.9), box(80, 10, 95, 90, 0.9), box(30, 20, 40, 30, 0.5)];
  assert.deepEqual(
    joined([large, small], [piece], ({ left, right }) => right - left < 50),
    [small],
  );
});

test("whatever the tiling, a faultless model's objects each come out once and whole", () => {
  const [size, plot] = [{ width: 1200, height: 900 }, 300];
  const thing = fc.tuple(between(15, 140), between(15, 140), between(160, 285), between(160, 285), between(0, 1));
  const scores = fc.infiniteStream(between(30, 99));
  const things = fc.array(thing, { minLength: 12, maxLength: 12 });
  const property = fc.property(things, between(200, 700), between(0, 60), scores, (drawn, side, percent, score) => {
    const truths = drawn.map(([left, top, right, bottom, classNum], index) => {
      const [x, y] = [(index % 4) * plot, Math.floor(index / 4) * plot];
      return box(x + left, y + top, x + right, y + bottom, 0, classNum);
    });
    const seen = tilesOf(size, inPixels(side, percent)).map((tile) => ({
      tile,
      boxes: truths
        .map((truth) => ({ ...truth, ...intersection(truth, tile), score: score.next().value / 100 }))
        .filter((part) => areaOf(part) > 0),
    }));
    const shapes = (boxes) => boxes.map(({ score: _, ...shape }) => JSON.stringify(shape)).sort();
    assert.deepEqual(shapes(joinAcrossSeams(seen, size, SAMENESS, () => true)), shapes(truths));
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
});

test.run();
