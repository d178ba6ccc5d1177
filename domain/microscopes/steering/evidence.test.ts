import * as assert from "node:assert/strict";
import fc from "fast-check";
import { record } from "#harness/given-results.js";
import { changePolicy, given, opened } from "#harness/given-session.js";
import { SEED, tests } from "#harness/testing.js";

const test = tests();

const shot = fc.record({
  gridsquareId: fc.constantFrom("a", "b", "c"),
  foilholeId: fc.constantFrom(undefined, "1", "2", "3", "4"),
  measure: fc.constantFrom("ctf_resolution", "average_motion"),
  value: fc.constantFrom(1, 3, 5, 999),
});
const numbersIn = (value) => (typeof value === "number" ? [value] : Object.values(value).flatMap(numbersIn));

test("the running sums are those of counting anew, and a snapshot changes nothing", () => {
  fc.assert(
    fc.property(fc.array(shot, { maxLength: 60, size: "max" }), fc.nat(60), (shots, snapshotAt) => {
      const results = shots.map((one, index) =>
        record({ kind: "micrograph", messageId: `${index}`, micrographId: `${index}`, ...one }),
      );
      const story = given(opened({ strategy: "yield" }), ...results);
      assert.deepEqual(story.replayed(snapshotAt), story.state);
      const running = numbersIn(story.state.steering.current.evidence);
      story.given(changePolicy({ ctf_resolution_minimum: 2 }), changePolicy({ ctf_resolution_minimum: 4 }));
      return numbersIn(story.state.steering.current.evidence).every(
        (sum, index) => Math.abs(sum - running[index]) < 1e-9,
      );
    }),
    { seed: SEED },
  );
});

test.run();
