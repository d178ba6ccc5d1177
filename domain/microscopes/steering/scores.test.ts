import * as assert from "node:assert/strict";
import fc from "fast-check";
import { decisionIn, instructionIn, orderIn, record, skipsIn } from "#harness/given-results.js";
import { given, opened } from "#harness/given-session.js";
import { SEED, tests } from "#harness/testing.js";
import { scoreOf, withOpinion } from "./scores.js";

const test = tests();

const scoreAfter = (said) => scoreOf(said.reduce(withOpinion, []));
const square = (messageId, fields) =>
  record({ kind: "gridsquare", messageId, gridsquareId: "s", score: 0.75, ...fields });
const holes = (list) => record({ kind: "foilholes", messageId: "h", gridsquareId: "s", holes: list });

test("a score is the mean of each model's latest, and the geometric mean over the metrics", () => {
  assert.equal(
    scoreAfter([
      { model: "a", score: 0 },
      { model: "b", score: 0.6 },
      { model: "a", score: 1 },
    ]),
    0.8,
  );
  const byMetric = [
    { model: "a", metric: "ctf", score: 0.3 },
    { model: "a", metric: "motion", score: 0.9 },
  ];
  assert.equal(scoreAfter([...byMetric, { model: "b", score: 0.5 }]).toFixed(6), Math.sqrt(0.4 * 0.7).toFixed(6));
});

test("the order in which models speak changes no score", () => {
  const opinion = fc.record({
    model: fc.constantFrom("a", "b", "c"),
    metric: fc.constantFrom(undefined, "ctf", "motion"),
    score: fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100),
  });
  const opinions = fc.uniqueArray(opinion, { minLength: 1, selector: ({ model, metric }) => `${model} ${metric}` });
  fc.assert(
    fc.property(opinions, (all) => Math.abs(scoreAfter(all) - scoreAfter(all.toReversed())) < 1e-11),
    { seed: SEED },
  );
});

test("contamination counts only with contamination_max, under either strategy", () => {
  assert.deepEqual(skipsIn(given(opened()).when(square("m", { contamination: 0.9 }))), []);
  for (const strategy of ["thresholds", "yield"]) {
    const story = given(opened({ strategy, contamination_max: 0.5 }));
    assert.deepEqual(skipsIn(story.when(square("m", { contamination: 0.5 }))), []);
    const { payload, metadata } = instructionIn(story.when(square("n", { contamination: 0.51 })));
    assert.deepEqual(
      [payload.gridsquares_to_skip[0].skip_code, metadata.threshold_applied],
      ["ice_contamination_detected", 0.5],
    );

    const list = [
      { foilholeId: "clean", score: 0.5, contamination: 0.5 },
      { foilholeId: "dirty", score: 0.9, contamination: 0.6 },
    ];
    const ordered = given(opened({ strategy, contamination_max: 0.5 })).when(holes(list));
    assert.deepEqual([orderIn(ordered), decisionIn(ordered).rule], [["clean"], "contamination_max"]);
  }
});

test("a group's prediction holds for its members, whichever came first", () => {
  const group = record({
    kind: "group",
    messageId: "g",
    groupId: "G",
    gridsquareId: "s",
    holes: [{ foilholeId: "member" }],
  });
  const predicted = record({ kind: "group_prediction", messageId: "p", groupId: "G", score: 0.9 });
  for (const [first, second] of [
    [group, predicted],
    [predicted, group],
  ])
    assert.deepEqual(orderIn(given(opened(), holes([{ foilholeId: "other", score: 0.5 }]), first).when(second)), [
      "member",
      "other",
    ]);
});

test.run();
