import * as assert from "node:assert/strict";
import { instructionIn, measureAll, predict, predictHoles } from "#harness/given-results.js";
import { given, opened } from "#harness/given-session.js";
import { tests } from "#harness/testing.js";

const test = tests();

const SKIP_REASON = "The predicted quality 0.2 is below 0.7";
const HOLES_REASON = "Best predicted quality first, without 1 of 3 holes whose ice is thicker than 150 nm";
const skip = [predict("m", "s", 0.2)];
const squares = [predict("m", "s", 0.75), predict("n", "t", 0.9)];
const holes = [predictHoles("m", "s", { h: [0.5], i: [0.9], thick: [1, 200] })];

function sent(dialect, results) {
  const { instructionType, payload } = instructionIn(given(opened({ min_micrographs: 1 }, dialect)).when(...results));
  return [instructionType, payload];
}

test("an athena skip gives the reason, and the score where there is one", () => {
  assert.deepEqual(sent("athena", skip), [
    "athena.control.skip_gridsquares",
    {
      gridsquares_to_skip: [
        { gridsquare_id: "s", skip_reason: SKIP_REASON, skip_code: "quality_below_threshold", quality_score: 0.2 },
      ],
      skip_strategy: "quality_threshold",
    },
  ]);
  assert.deepEqual(sent("athena", measureAll("m", "s", "particles_picked", [0]))[1].gridsquares_to_skip, [
    {
      gridsquare_id: "s",
      skip_reason: "1 of 1 micrographs have a particle count below 1",
      skip_code: "particles_below_threshold",
    },
  ]);
});

test("an athena order of squares gives each one's score", () => {
  assert.deepEqual(sent("athena", squares), [
    "athena.control.reorder_gridsquares",
    {
      gridsquare_order: [
        { gridsquare_id: "t", quality_score: 0.9 },
        { gridsquare_id: "s", quality_score: 0.75 },
      ],
      reorder_strategy: "quality_descending",
    },
  ]);
});

test("an athena order of holes names its square", () => {
  assert.deepEqual(sent("athena", holes), [
    "athena.control.reorder_foilholes",
    {
      gridsquare_id: "s",
      foilhole_order: [
        { foilhole_id: "i", priority_score: 0.9 },
        { foilhole_id: "h", priority_score: 0.5 },
      ],
      reorder_reason: HOLES_REASON,
    },
  ]);
});

test("the microscope dialect has the types and fields that SmartEM's agent knows", () => {
  assert.deepEqual(sent("microscope", skip), [
    "microscope.control.skip_gridsquares",
    { gridsquare_ids: ["s"], reason: SKIP_REASON, skip_code: "quality_below_threshold" },
  ]);
  assert.deepEqual(sent("microscope", squares), [
    "microscope.control.reorder_gridsquares",
    { gridsquare_ids: ["t", "s"], priority: "high", reason: "The predicted quality 0.9 of t is above 0.8" },
  ]);
  assert.deepEqual(sent("microscope", holes), [
    "microscope.control.reorder_foilholes",
    { gridsquare_id: "s", foilhole_ids: ["i", "h"], priority: "high", reason: HOLES_REASON },
  ]);
});

test.run();
