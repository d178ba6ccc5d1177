import * as assert from "node:assert/strict";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { tests } from "#harness/testing.js";
import { check, optional } from "#infra/input/schema.js";
import { PolicyChanges } from "./policy-schemas.js";

const test = tests();

const read = (policy) => check(optional(PolicyChanges), policy, ["policy"]);

test("the default policy is a valid one", () => {
  assert.deepEqual(read(DEFAULT_POLICY), DEFAULT_POLICY);
});

test("only the settings that were given come out, zero and false among them", () => {
  assert.deepEqual(read({ selection_ratio_min: 0, at_most_once: false, mode: null }), {
    selection_ratio_min: 0,
    at_most_once: false,
  });
});

for (const [policy, message] of [
  [{ quality: 0.5 }, "policy.quality is not a known field."],
  [{ gridsquare_quality_threshold: 70 }, "policy.gridsquare_quality_threshold must be at most 1, not 70."],
  [{ ack_timeout_seconds: 0 }, "policy.ack_timeout_seconds must be at least 0.01, not 0."],
  [{ max_attempts: 2.5 }, "policy.max_attempts must be a whole number, not 2.5."],
  [{ mode: "manual" }, 'policy.mode must be "automatic" or "approve" or "observe", not "manual".'],
  [[], "policy must be an object, not a list."],
]) {
  test(`a refusal says: ${message}`, () => assert.throws(() => read(policy), { kind: "invalid", message }));
}

test.run();
