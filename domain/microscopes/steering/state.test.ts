import * as assert from "node:assert/strict";
import { measureAll, ONLY_RECORDED, orderIn, predict, predictHoles, STEERED } from "#harness/given-results.js";
import {
  abandoned,
  acknowledge,
  approve,
  cancel,
  connected,
  expired,
  given,
  opened,
  reject,
  resend,
} from "#harness/given-session.js";
import { tests } from "#harness/testing.js";

const test = tests();

const SENT = [...STEERED, "InstructionDelivered"];
const poor = (messageId) => predict(messageId, "s", 0.1);
const skipSent = () => given(opened(), connected(), poor("m"));
const resendSkip = (instructionId, resendOf = "m") => resend(instructionId, { resendOf, decisionId: "m" });

test("a square whose skip was processed stays skipped", () => {
  skipSent()
    .given(acknowledge("m", "processed"), acknowledge("m", "failed"))
    .when(poor("n"))
    .expectTypes(...ONLY_RECORDED);
});

test("a skip that the agent reports failed is decided again, three times in all", () => {
  skipSent()
    .given(acknowledge("m", "failed"))
    .when(poor("n"))
    .expectTypes(...SENT)
    .given(acknowledge("n", "failed"))
    .when(poor("o"))
    .expectTypes(...SENT)
    .given(acknowledge("o", "failed"))
    .when(poor("p"))
    .expectTypes(...ONLY_RECORDED);
});

test("a square whose skip failed or was declined is ranked with the others", () => {
  for (const outcome of ["failed", "declined"]) {
    assert.deepEqual(
      orderIn(
        skipSent()
          .given(acknowledge("m", outcome))
          .when(predict("n", "t", 0.9)),
      ),
      ["t", "s"],
    );
  }
});

test("a skip that was declined, rejected or cancelled is not proposed again, by any rule", () => {
  for (const steps of [[approve("m"), acknowledge("m", "declined")], [reject("m")], [cancel("m")]]) {
    given(opened({ mode: "approve", min_micrographs: 1 }), connected(), poor("m"), ...steps)
      .when(poor("n"))
      .expectTypes(...ONLY_RECORDED)
      .when(...measureAll("o", "s", "ctf_resolution", [9]))
      .expectTypes(...ONLY_RECORDED);
  }
});

test("a skip that the agent may have run is not decided again until the agent says that it failed", () => {
  for (const ending of [abandoned("m", "no_acknowledgement"), expired("m", 1), acknowledge("m", "received")]) {
    skipSent()
      .given(ending)
      .when(poor("n"))
      .expectTypes(...ONLY_RECORDED)
      .given(acknowledge("m", "failed"))
      .when(poor("o"))
      .expectTypes(...SENT);
  }
});

test("a skip that expired undelivered is decided again", () => {
  given(opened(), poor("m"), expired("m"))
    .when(poor("n"))
    .expectTypes(...STEERED);
});

test("a skip that a person resends counts as the square's skip", () => {
  skipSent()
    .given(acknowledge("m", "failed"), resendSkip("copy"))
    .when(poor("n"))
    .expectTypes(...ONLY_RECORDED);
  const story = skipSent().given(acknowledge("m", "declined"), resendSkip("copy"), acknowledge("copy", "processed"));
  assert.deepEqual(orderIn(story.when(predict("n", "t", 0.9))), ["t"]);
});

test("the failure of a resent skip leaves the square unskipped", () => {
  for (const ending of [acknowledge("m", "failed"), abandoned("m", "no_acknowledgement")]) {
    skipSent()
      .given(ending, resendSkip("copy"), acknowledge("copy", "failed"))
      .when(poor("n"))
      .expectTypes(...SENT);
  }
});

test("the failure of a needless copy does not undo a skip that was processed", () => {
  skipSent()
    .given(acknowledge("m", "processed"), resendSkip("copy"), acknowledge("copy", "failed"))
    .when(poor("n"))
    .expectTypes(...ONLY_RECORDED);
});

test("an order that failed may be sent again, and one that was processed or declined is not", () => {
  for (const [outcome, types] of Object.entries({ failed: SENT, processed: ONLY_RECORDED, declined: ONLY_RECORDED })) {
    given(opened(), connected(), predict("m", "s", 0.9), acknowledge("m", outcome))
      .when(predict("n", "s", 0.9))
      .expectTypes(...types);
  }
});

test("the failure of an older order does not undo the newer", () => {
  given(opened(), connected(), predict("m", "s", 0.85), predict("n", "t", 0.9), acknowledge("m", "failed"))
    .when(predict("o", "t", 0.9))
    .expectTypes(...ONLY_RECORDED);
});

test("steering is the same after a replay, from a snapshot taken at any point", () => {
  const story = skipSent().given(
    predict("n", "t", 0.9),
    predictHoles("o", "t", { h: [0.5, 40] }),
    ...measureAll("p", "t", "ctf_resolution", [3, 9]),
    acknowledge("m", "failed"),
    acknowledge("n", "failed"),
    resendSkip("copy"),
    acknowledge("o", "processed"),
    acknowledge("copy", "declined"),
  );
  for (const snapshotAt of story.history.keys()) assert.deepEqual(story.replayed(snapshotAt), story.state);
});

test.run();
