import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { DEFAULT_ADAPTIVE, DEFAULT_POLICY } from "../policy.js";
import { adapt, observe } from "./adaptive.js";
import { isBad, MEASURE_RULES } from "./measures.js";

const test = tests();

/** The threshold after each value. */
function follow(measure, values, adaptive) {
  const { rule } = MEASURE_RULES[measure];
  const [observations, policy] = [
    {},
    { ...DEFAULT_POLICY, adaptive: adaptive && { ...DEFAULT_ADAPTIVE, ...adaptive } },
  ];
  return values.map((value) => {
    const result = { kind: "micrograph", messageId: "m", micrographId: "m", measure, value };
    Object.assign(policy, adapt(observations, policy, result)?.changes);
    observe(observations, result);
    return policy[rule];
  });
}

test("a threshold moves only at every so many values, and stops at its bounds", () => {
  assert.deepEqual(follow("ctf_resolution", [5, 5, 9, 9, 1, 1], { every: 2, window: 2 }), [4, 5, 5, 6, 6, 3]);
});

test("nothing moves while adaptive is off, without bounds, or by less than a hundredth", () => {
  assert.deepEqual(follow("ctf_resolution", [5], false), [4]);
  assert.deepEqual(follow("particles_picked", [500], { every: 1 }), [1]);
  assert.deepEqual(follow("ctf_resolution", [4.03], { every: 1 }), [4]);
});

test("within wide bounds, the quantile's share of the window passes, in either direction", () => {
  const values = fc
    .uniqueArray(fc.integer({ min: 1, max: 40 }), { minLength: 1 })
    .map((powers) => powers.map((power) => 5 * 1.1 ** power));
  const property = fc.property(
    fc.constantFrom("ctf_resolution", "particles_picked"),
    values,
    fc.integer({ min: 1, max: 10 }),
    (measure, all, tenths) => {
      const { rule } = MEASURE_RULES[measure];
      const threshold = follow(measure, all, {
        every: all.length,
        quantile: tenths / 10,
        bounds: { [rule]: [0, 1000] },
      }).at(-1);
      assert.equal(
        all.filter((value) => !isBad(measure, value, { [rule]: threshold })).length,
        Math.ceil((tenths * all.length) / 10),
      );
    },
  );
  fc.assert(property, { seed: SEED });
});

test.run();
