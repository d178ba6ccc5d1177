import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { firstWordOf, requireReading } from "./statement.js";

const test = tests();

test("no comment, however nested, hides the first word or passes for it", () => {
  const { comment } = fc.letrec((tie) => ({
    comment: fc
      .array(fc.oneof({ maxDepth: 3 }, fc.constantFrom("select", "--", "\n", "'"), tie("comment")), { maxLength: 3 })
      .map((parts) => `/* ${parts.join(" ")} */`),
  }));
  const filler = fc.oneof(comment, fc.constantFrom(" ", "\r\n", "(", ";", "-- select /*\n", "-- select\r"));
  const property = fc.property(
    fc.array(filler),
    fc.constantFrom("DO", "Select", "selected"),
    filler,
    (before, word, after) => {
      assert.equal(firstWordOf(`${before.join("")}${word}${after}`), word.toLowerCase());
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test("what does not read is refused by name", () => {
  assert.throws(() => requireReading("do $$ begin end $$"), /must begin with one of SELECT, .*, not DO\./);
  for (const empty of ["", "-- select", "/* select"]) assert.throws(() => requireReading(empty), /SHOW\.$/);
});

test.run();
