import * as assert from "node:assert/strict";
import {
  decisionIn,
  instructionIn,
  measureAll,
  ONLY_RECORDED,
  orderIn,
  predict,
  predictHoles,
  STEERED,
} from "#harness/given-results.js";
import { changePolicy, given, opened } from "#harness/given-session.js";
import { tests } from "#harness/testing.js";

const test = tests();

const MEASURES = [
  { measure: "ctf_resolution", rule: "ctf_resolution_minimum", good: 2.8, limit: 4, bad: 4.1 },
  { measure: "average_motion", rule: "motion_correction_drift_max", good: 0.3, limit: 2, bad: 2.1 },
  { measure: "particles_picked", rule: "particles_picked_min", good: 200, limit: 1, bad: 0 },
  { measure: "selection_ratio", rule: "selection_ratio_min", good: 0.8, limit: 0.1, bad: 0.09 },
];

for (const { measure, rule, good, limit, bad } of MEASURES) {
  test(`a square is skipped when three of its five micrographs are bad by ${measure}`, () => {
    const story = given(opened());
    const results = measureAll("m", "s", measure, [bad, bad, bad, good, good]);
    for (const result of results.slice(0, 4)) story.when(result).expectTypes(...ONLY_RECORDED);
    const decision = decisionIn(story.when(results[4]).expectTypes(...STEERED));
    assert.deepEqual(decision.action, { kind: "skip_gridsquares", gridsquareId: "s" });
    assert.deepEqual([decision.rule, decision.threshold], [rule, limit]);
    assert.deepEqual(decision.values, { measure, value: good, micrographs: 5, bad: 3, min_micrographs: 5 });
  });

  test(`a micrograph exactly at ${rule} is good`, () => {
    given(opened({ min_micrographs: 1 }))
      .when(...measureAll("m", "s", measure, [limit]))
      .expectTypes(...ONLY_RECORDED);
  });
}

test("exactly half is not more than half", () => {
  const story = given(opened()).when(...measureAll("m", "s", "ctf_resolution", [3, 3, 3, 9, 9, 9]));
  assert.equal(decisionIn(story), undefined);
  assert.equal(
    decisionIn(story.when(...measureAll("n", "s", "ctf_resolution", [9]))).reason,
    "4 of 7 micrographs have a CTF resolution estimate above 4",
  );
});

test("different measures and different squares do not add up", () => {
  const story = given(opened()).when(
    ...measureAll("m", "s", "ctf_resolution", [9, 9, 9, 9]),
    ...measureAll("n", "s", "average_motion", [9, 9, 9, 9]),
    ...measureAll("o", "t", "ctf_resolution", [9, 9, 9, 9]),
  );
  story.expectTypes(...Array(12).fill("ResultRecorded"));
});

test("a changed threshold judges the square's earlier micrographs too", () => {
  given(
    opened(),
    ...measureAll("m", "s", "ctf_resolution", [3.5, 3.5, 3.5, 3.5]),
    changePolicy({ ctf_resolution_minimum: 3 }),
  )
    .when(...measureAll("n", "s", "ctf_resolution", [2]))
    .expectTypes(...STEERED);
});

test("a result whose square is unknown steers nothing", () => {
  const story = given(opened({ min_micrographs: 1 }));
  story.when(...measureAll("m", undefined, "ctf_resolution", [9])).expectTypes(...ONLY_RECORDED);
  story.when(predictHoles("n", undefined, { h: [0.9] })).expectTypes(...ONLY_RECORDED);
});

test("a square predicted below the quality threshold is skipped", () => {
  for (const score of [0.69, 0]) {
    const { action, rule, threshold } = decisionIn(given(opened()).when(predict("m", "s", score)));
    assert.deepEqual(
      [action, rule, threshold],
      [{ kind: "skip_gridsquares", gridsquareId: "s", score }, "gridsquare_quality_threshold", 0.7],
    );
  }
});

test("a prediction at or between the two thresholds steers nothing", () => {
  for (const score of [0.7, 0.75, 0.8])
    given(opened())
      .when(predict("m", "s", score))
      .expectTypes(...ONLY_RECORDED);
});

test("a skipped square is not skipped again, ranked or given a hole order", () => {
  const story = given(opened({ min_micrographs: 1 }), predict("m", "s", 0.1));
  const results = [
    predict("n", "s", 0.1),
    predict("o", "s", 0.9),
    predictHoles("p", "s", { h: [0.9] }),
    ...measureAll("q", "s", "ctf_resolution", [9]),
  ];
  for (const result of results) story.when(result).expectTypes(...ONLY_RECORDED);
});

test("a prediction above the priority threshold orders the unskipped squares, best first", () => {
  const story = given(opened(), predict("m", "fair", 0.75), predict("n", "poor", 0.2), predict("o", "best", 0.95));
  assert.deepEqual(orderIn(story.when(predict("p", "good", 0.85))), ["best", "good", "fair"]);
});

test("a square is ranked by its latest prediction", () => {
  const story = given(opened(), predict("m", "s", 0.95), predict("n", "t", 0.9));
  assert.deepEqual(orderIn(story.when(predict("o", "s", 0.85))), ["t", "s"]);
});

test("equal scores go by id, whichever came first", () => {
  for (const [first, second] of ["st", "ts"]) {
    assert.deepEqual(orderIn(given(opened(), predict("m", first, 0.9)).when(predict("n", second, 0.9))), ["s", "t"]);
  }
});

test("an unchanged order sends nothing", () => {
  given(opened(), predict("m", "s", 0.9), predict("n", "t", 0.85))
    .when(predict("o", "s", 0.99))
    .expectTypes(...ONLY_RECORDED);
  given(opened(), predictHoles("m", "s", { h: [0.9], i: [0.5] }))
    .when(predictHoles("n", "s", { i: [0.6] }))
    .expectTypes(...ONLY_RECORDED);
});

test("holes are ordered best first, without those whose ice is thicker than the limit", () => {
  const story = given(opened()).when(
    predictHoles("m", "s", { fair: [0.5, 150], thick: [0.99, 151], good: [0.9, 40], unmeasured: [0.7] }),
  );
  assert.deepEqual(orderIn(story), ["good", "unmeasured", "fair"]);
  assert.deepEqual(decisionIn(story).values, { foilholes: 4, too_thick: 1 });
});

test("hole predictions add up within their own square", () => {
  const story = given(opened(), predictHoles("m", "s", { h: [0.5] }), predictHoles("n", "t", { other: [0.7] }));
  assert.deepEqual(orderIn(story.when(predictHoles("o", "s", { i: [0.9] }))), ["i", "h"]);
});

test("a thick hole stays out until a prediction says that its ice is thinner", () => {
  const story = given(opened(), predictHoles("m", "s", { h: [0.5, 40], thick: [0.9, 300] }));
  story.when(predictHoles("n", "s", { thick: [0.95] })).expectTypes(...ONLY_RECORDED);
  assert.deepEqual(orderIn(story.when(predictHoles("o", "s", { i: [0.1] }))), ["h", "i"]);
  assert.deepEqual(orderIn(story.when(predictHoles("p", "s", { thick: [0.95, 90] }))), ["thick", "h", "i"]);
});

test("a square whose holes are all too thick gets an empty order, once", () => {
  const story = given(opened()).when(predictHoles("m", "s", { h: [0.9, 300] }));
  assert.deepEqual(orderIn(story), []);
  story.when(predictHoles("n", "s", { i: [0.9, 300] })).expectTypes(...ONLY_RECORDED);
});

test("an order of very many holes keeps the best, and fits in an instruction", () => {
  const holes = Array.from({ length: 5000 }, (_, index) => [`${"é".repeat(100)}${index}`, [index / 5001]]);
  const story = given(opened()).when(predictHoles("m", "s", Object.fromEntries(holes)));
  const order = orderIn(story);
  assert.ok(order.length > 100);
  assert.deepEqual(
    order,
    holes
      .map(([id]) => id)
      .reverse()
      .slice(0, order.length),
  );
  assert.ok(Buffer.byteLength(JSON.stringify(instructionIn(story))) < 256 * 1024);
});

test.run();
