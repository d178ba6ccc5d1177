import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { batchSizes } from "./batching.js";

const test = tests();
const limitsOf = (min_photos, max_photos) => ({ min_photos, max_photos, max_photo_bytes: 10, max_batch_bytes: 1000 });

test("batches keep to the limits, and photos are left over only if no split could take them", () =>
  fc.assert(
    fc.property(
      fc.nat(300),
      fc.integer({ min: 1, max: 40 }),
      fc.nat(40),
      fc.boolean(),
      (photos, least, more, isFinal) => {
        const sizes = batchSizes(photos, limitsOf(least, least + more), isFinal);
        assert.ok(sizes.every((size) => size > 0 && size <= least + more));
        assert.ok((isFinal ? sizes.slice(0, -1) : sizes).every((size) => size >= least));
        const most = isFinal ? photos : Math.min(photos, Math.floor(photos / least) * (least + more));
        assert.equal(
          sizes.reduce((sum, size) => sum + size, 0),
          most,
        );
      },
    ),
    { seed: SEED, numRuns: 2000 },
  ));

test("a short rest is spread over the batches, unless it ends the flight", () => {
  assert.deepEqual(
    [false, true].map((isFinal) => batchSizes(41, limitsOf(10, 50), isFinal)),
    [
      [14, 14, 13],
      [20, 20, 1],
    ],
  );
});

test.run();
