import * as assert from "node:assert/strict";
import { instructionIn, measureAll, ONLY_RECORDED, orderIn, predict } from "#harness/given-results.js";
import { acknowledge, close, connected, enqueue, given, opened } from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { skipSquare, takeSkipBack } from "./by-hand.js";

const test = tests();

const choose =
  (decide) =>
  (instructionId, gridsquareId = "s") => ({
    decide: (session, { nowMs }) => decide(session, { gridsquareId, instructionId }, nowMs),
  });
const [skip, unskip] = [choose(skipSquare), choose(takeSkipBack)];
const bad = measureAll("b", "s", "ctf_resolution", [9, 9, 9, 9, 9]);

test("a person's skip is sent in any mode and once, and the rules then leave the square out", () => {
  const story = given(opened({ mode: "observe" }), predict("m", "s", 0.9)).when(skip("a"));
  assert.deepEqual(instructionIn(story).payload.gridsquares_to_skip, [
    { gridsquare_id: "s", skip_reason: "Skipped by a person", skip_code: "requested_by_person" },
  ]);
  story.when(skip("again")).expect();
  for (const result of bad) story.when(result).expectTypes(...ONLY_RECORDED);
  assert.deepEqual(orderIn(story.when(predict("n", "t", 0.85))), ["t"]);
});

test("the rules also know of a skip that was sent as an instruction", () => {
  const content = { instructionType: "microscope.control.skip_gridsquares", payload: { gridsquare_ids: ["s"] } };
  given(opened(), enqueue("a", content))
    .when(predict("m", "s", 0.1))
    .expectTypes(...ONLY_RECORDED);
});

test("skipping a square whose skip waits for approval approves that", () => {
  given(opened({ mode: "approve" }), predict("m", "s", 0.1))
    .when(skip("a"))
    .expect({ type: "InstructionApproved", instructionId: "m" });
});

test("a skip that has not left is taken back by cancelling it", () => {
  given(opened(), predict("m", "s", 0.1))
    .when(unskip("a"))
    .expectTypes("InstructionCancelled", "SkipTakenBack");
});

test("one that was carried out takes an instruction, and the square is then ranked and never skipped again", () => {
  const story = given(opened(), connected(), predict("m", "s", 0.1), acknowledge("m", "processed")).when(unskip("a"));
  const { instructionType, payload } = instructionIn(story);
  assert.deepEqual([instructionType, payload.gridsquare_ids], ["athena.control.include_gridsquares", ["s"]]);
  for (const result of [...bad, predict("n", "s", 0.1)]) story.when(result).expectTypes(...ONLY_RECORDED);
  assert.deepEqual(orderIn(story.when(predict("o", "t", 0.9))), ["t", "s"]);
  story.when(unskip("again")).expect();
});

test("if the microscope refuses to take the square after all, that can be asked again", () => {
  given(
    opened(),
    connected(),
    predict("m", "s", 0.1),
    acknowledge("m", "processed"),
    unskip("a"),
    acknowledge("a", "failed"),
  )
    .when(unskip("b"))
    .expectTypes("InstructionQueued", "SkipTakenBack", "InstructionDelivered");
});

test("there is nothing to take back of a square that is not skipped, or in a closed session", () => {
  given(opened())
    .when(unskip("a"))
    .expectRefusal("conflict", /Square s is not skipped/);
  for (const command of [skip("a"), unskip("a")])
    given(opened(), close())
      .when(command)
      .expectRefusal("conflict", /closed/);
});

test.run();
