import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { distance, layOut, neighbour, SIDE } from "./atlas-layout.js";

const test = tests();

test("a grid in any unit and at any angle fits, and its squares turn with it and keep apart", () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 2, max: 30 }),
      fc.integer({ min: -6, max: 4 }),
      fc.nat(359),
      (side, exponent, degrees) => {
        const [pitch, angle] = [10 ** exponent, (degrees * Math.PI) / 180];
        const places = Array.from({ length: side * side }, (_, index) => {
          const [column, row] = [7 + (index % side), Math.floor(index / side) - 40];
          return [
            column * Math.cos(angle) - row * Math.sin(angle),
            column * Math.sin(angle) + row * Math.cos(angle),
          ].map((part) => part * pitch);
        });
        const { spots, corner } = layOut(places);
        const reach = Math.hypot(...corner);
        assert.ok(spots.flat().every((part) => part >= reach && part <= SIDE - reach));
        assert.ok(Math.abs((reach * Math.SQRT2) / distance(spots[0], spots[1]) - 0.8) < 1e-6);
        assert.ok(Math.abs(Math.cos(4 * (Math.atan2(corner[1], corner[0]) - angle)) + 1) < 1e-6);
      },
    ),
    { seed: SEED },
  ));

test("squares on one spot are drawn in the middle, and those with no position stand in rows", () => {
  assert.deepEqual(layOut([[5, 5], [5, 5], null]).spots, [[500, 500], [500, 500], null]);
  const { spots, hasPositions } = layOut(Array(5).fill(null));
  const from = (index, direction) => neighbour(spots, spots[index], direction);
  assert.deepEqual([hasPositions, from(0, [1, 0]), from(0, [0, 1]), from(0, [-1, 0])], [false, 1, 3, -1]);
});

test.run();
