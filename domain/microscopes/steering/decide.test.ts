import * as assert from "node:assert/strict";
import {
  decisionIn,
  instructionIn,
  ONLY_RECORDED,
  predict,
  predictHoles,
  record,
  STEERED,
  updateParameters,
} from "#harness/given-results.js";
import {
  approve,
  cancel,
  cancelled,
  changePolicy,
  closed,
  connected,
  given,
  opened,
  queued,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";

const test = tests();

const OBSERVED = ["ResultRecorded", "DecisionMade"];

test("a result, its decision, its instruction and the delivery are one commit", () => {
  const result = {
    kind: "gridsquare",
    messageId: "m",
    gridsquareId: "s",
    score: 0.2,
    modelVersion: "2.1",
    confidence: 0,
  };
  const story = given(opened(), connected())
    .when(record(result))
    .expectTypes(...STEERED, "InstructionDelivered");
  assert.deepEqual(story.events[0], { type: "ResultRecorded", result, message: { message_id: "m" } });
  const { instructionId, decisionId, sequenceNumber, expiresAt, metadata } = instructionIn(story);
  assert.deepEqual([decisionIn(story).instructionId, decisionIn(story).decisionId], [instructionId, decisionId]);
  assert.deepEqual([sequenceNumber, expiresAt], [1, "2025-03-01T01:00:00.000Z"]);
  assert.deepEqual(metadata, {
    session_id: "grid-7",
    originating_message_id: "m",
    decision_timestamp: "2025-03-01T00:00:00.000Z",
    quality_threshold: 0.7,
    threshold_applied: 0.7,
    model_version: "2.1",
    prediction_confidence: 0,
  });
});

test("a message id counts once, in a later commit or the same one", () => {
  given(opened(), predict("m", "s", 0.75))
    .when(predict("m", "t", 0.1))
    .expect();
  given(opened())
    .when(predict("m", "s", 0.75), predict("m", "s", 0.75))
    .expectTypes(...ONLY_RECORDED);
});

test("a micrograph counts once for each measure", () => {
  const measured = (messageId, measure) =>
    record({ kind: "micrograph", messageId, micrographId: "x", gridsquareId: "s", measure, value: 1 });
  given(opened(), measured("m", "ctf_resolution"))
    .when(measured("n", "ctf_resolution"))
    .expect()
    .when(measured("o", "average_motion"))
    .expectTypes(...ONLY_RECORDED);
});

test("a parameter update changes the policy for the results after it", () => {
  const story = given(opened()).when(
    updateParameters("m", { gridsquare_quality_threshold: 0.5, foilhole_ice_thickness_max: 150 }),
  );
  assert.deepEqual(story.events.slice(1), [
    { type: "PolicyChanged", changes: { gridsquare_quality_threshold: 0.5 }, messageId: "m" },
  ]);
  story.when(predict("n", "s", 0.6)).expectTypes(...ONLY_RECORDED);
});

test("a parameter update that changes nothing is only recorded", () => {
  given(opened())
    .when(updateParameters("m", { gridsquare_quality_threshold: 0.7 }))
    .expectTypes(...ONLY_RECORDED);
});

test("results after the close are recorded and steer nothing", () => {
  for (const result of [predict("m", "s", 0.1), updateParameters("m", { particles_picked_min: 9 })]) {
    given(opened(), closed())
      .when(result)
      .expectTypes(...ONLY_RECORDED);
  }
});

test("a newer order replaces a queued or held one for the same target", () => {
  for (const mode of ["automatic", "approve"]) {
    for (const [older, newer] of [
      [predict("m", "s", 0.85), predict("n", "t", 0.9)],
      [predictHoles("m", "s", { h: [0.5] }), predictHoles("n", "s", { i: [0.9] })],
    ]) {
      const { events } = given(opened({ mode }), older).when(newer);
      assert.deepEqual(events.slice(STEERED.length), [cancelled("m", "replaced")]);
    }
  }
});

test("an order replaces none for another target, and none that the agent has", () => {
  given(opened(), predict("m", "s", 0.9), predictHoles("n", "s", { h: [0.5] }))
    .when(predictHoles("o", "t", { i: [0.5] }))
    .expectTypes(...STEERED);
  given(opened(), connected(), predict("m", "s", 0.85))
    .when(predict("n", "t", 0.9))
    .expectTypes(...STEERED);
});

test("a full queue refuses a result that needs room in it, and takes it later", () => {
  given(opened({ max_open_instructions: 1 }), queued("a"))
    .when(predict("m", "s", 0.75))
    .expectTypes(...ONLY_RECORDED)
    .when(predict("n", "t", 0.1))
    .expectRefusal("busy", /1 open instructions/)
    .given(cancel("a"))
    .when(predict("n", "t", 0.1))
    .expectTypes(...STEERED);
});

test("a full queue has room for an order that replaces another", () => {
  given(opened({ max_open_instructions: 1 }), predict("m", "s", 0.85))
    .when(predict("n", "t", 0.9))
    .expectTypes(...STEERED, "InstructionCancelled");
});

test("approve mode holds each decision for a person", () => {
  given(opened({ mode: "approve" }), connected())
    .when(predict("m", "s", 0.1))
    .expectTypes(...STEERED)
    .when(predict("n", "s", 0.1))
    .expectTypes(...ONLY_RECORDED)
    .when(approve("m"))
    .expectTypes("InstructionApproved", "InstructionDelivered");
});

const DECISIONS = {
  "a skip": (messageId) => predict(messageId, "s", 0.1),
  "an order of squares": (messageId) => predict(messageId, "s", 0.9),
  "an order of holes": (messageId) => predictHoles(messageId, "s", { h: [0.5] }),
};

for (const [name, result] of Object.entries(DECISIONS)) {
  test(`observe mode records ${name} once and sends nothing`, () => {
    const story = given(opened({ mode: "observe" }), connected())
      .when(result("m"))
      .expectTypes(...OBSERVED);
    assert.deepEqual([decisionIn(story).mode, decisionIn(story).instructionId], ["observe", undefined]);
    story
      .given(changePolicy({ max_attempts: 2 }))
      .when(result("n"))
      .expectTypes(...ONLY_RECORDED);
  });

  test(`${name} that was only observed is decided again when the session starts to steer`, () => {
    for (const mode of ["automatic", "approve"]) {
      given(opened({ mode: "observe" }), result("m"), changePolicy({ mode }))
        .when(result("n"))
        .expectTypes(...STEERED);
    }
  });

  test(`${name} that was sent is not sent again after a spell of observing`, () => {
    given(opened(), result("m"), changePolicy({ mode: "observe" }), changePolicy({ mode: "automatic" }))
      .when(result("n"))
      .expectTypes(...ONLY_RECORDED);
  });
}

test("a queued order is still replaced after a spell of observing", () => {
  given(
    opened(),
    predict("m", "s", 0.85),
    changePolicy({ mode: "observe" }),
    predict("n", "t", 0.9),
    changePolicy({ mode: "automatic" }),
  )
    .when(predict("o", "u", 0.95))
    .expectTypes(...STEERED, "InstructionCancelled");
});

test.run();
