import * as assert from "node:assert/strict";
import { planeAround } from "#domain/flights/plane.js";
import { tests } from "#harness/testing.js";
import { findGaps } from "./gaps.js";

const test = tests();
const plane = planeAround({ lat: -16.8, lon: 179.9999 });

/** Each `#` is a photo of 100 m square, in a grid of 90 m. */
function gapsIn(...rows) {
  const footprints = rows.flatMap((row, y) =>
    [...row].flatMap((cell, x) =>
      cell === "#"
        ? [
            [
              [0, 0],
              [100, 0],
              [100, 100],
              [0, 100],
            ].map(([east, south]) => plane.pointAt([90 * x + east, 90 * y + south])),
          ]
        : [],
    ),
  );
  return findGaps(footprints).map(({ squareMeters, rings }) => [Math.round(squareMeters / 100), rings.length]);
}

test("a hole is a gap, however wide, and photos within it are cut out of it", () => {
  assert.deepEqual(gapsIn("###", "# #", "###"), [[64, 1]]);
  assert.deepEqual(gapsIn("#####", "#   #", "# # #", "#   #", "#####"), [[676 - 100, 2]]);
});

test("a strip that was left out is a gap, and the outline's corners and another site are none", () => {
  assert.deepEqual(gapsIn("########", "        ", "########"), [[584, 1]]);
  assert.deepEqual(gapsIn("#  ", "## ", "###"), []);
  assert.deepEqual(gapsIn("##    ##"), []);
  assert.deepEqual(gapsIn(), []);
});

test.run();
