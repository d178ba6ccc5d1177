import * as assert from "node:assert/strict";
import { decisionIn, measureAll, measureHoles, predict, skipsIn } from "#harness/given-results.js";
import { changePolicy, given, opened, openedNaming } from "#harness/given-session.js";
import { tests } from "#harness/testing.js";
import { DEFAULT_ADAPTIVE } from "../policy.js";
import { sessionAggregate } from "../session.js";

const test = tests();

const times = (count, one) => Array.from({ length: count }, () => one);
const badSquare = (id) => measureAll(id, id, "ctf_resolution", times(5, 9));
const oneBadHole = () => measureHoles("s", [times(7, 9)]);
const turnsIn = ({ events }) => events.filter(({ type }) => type === "PolicyChanged");

test("a session starts with thresholds, unless it has an end and names no strategy", () => {
  const ends_at = "2025-03-02T08:00:00.000Z";
  const strategyOf = (named, later = {}) => given(openedNaming(named), changePolicy(later)).state.policy.strategy;
  assert.deepEqual(
    [
      strategyOf({}),
      strategyOf({ ends_at }),
      strategyOf({}, { ends_at }),
      strategyOf({ strategy: "thresholds" }, { ends_at }),
    ],
    ["thresholds", "yield", "yield", "thresholds"],
  );
});

test("the default counts the shots of one hole as one", () => {
  const story = given(openedNaming()).when(...oneBadHole());
  assert.deepEqual(skipsIn(story), []);
  story.when(
    ...measureHoles("t", [
      [9, 9],
      [9, 9],
      [3, 3],
      [3, 9],
      [9, 9],
    ]),
  );
  assert.equal(decisionIn(story).reason, "3 of 5 holes have a CTF resolution estimate above 4");
});

test("after its third skip for bad micrographs the default turns to yield, once", () => {
  const story = given(openedNaming(), predict("m", "predicted", 0.1));
  assert.deepEqual(turnsIn(story.when(...badSquare("a"), ...badSquare("b"))), []);
  assert.deepEqual(turnsIn(story.when(...badSquare("c"))), [
    {
      type: "PolicyChanged",
      changes: { strategy: "yield" },
      turned: { skips: 3, rule: "ctf_resolution_minimum", threshold: 4 },
    },
  ]);
  assert.deepEqual(skipsIn(story), ["c"]);
  story.when(...badSquare("d"));
  assert.deepEqual([skipsIn(story), turnsIn(story)], [[], []]);
});

test("naming a strategy, a micrograph threshold, min_micrographs or adaptive ends the guards, at the start or later", () => {
  for (const named of [
    { strategy: "thresholds" },
    { ctf_resolution_minimum: 4 },
    { motion_correction_drift_max: 2 },
    { particles_picked_min: 1 },
    { selection_ratio_min: 0.1 },
    { min_micrographs: 5 },
    { adaptive: { ...DEFAULT_ADAPTIVE, every: 1000 } },
  ])
    for (const story of [given(openedNaming(named)), given(openedNaming(), changePolicy(named))]) {
      story.when(...oneBadHole(), ...["a", "b", "c"].flatMap(badSquare));
      assert.deepEqual([skipsIn(story), turnsIn(story)], [["s", "a", "b", "c"], []], JSON.stringify(named));
    }
});

test("naming any other field leaves them on", () => {
  const named = { mode: "approve", gridsquare_quality_threshold: 0.5, adaptive: false };
  assert.deepEqual(skipsIn(given(openedNaming(named), changePolicy({ mode: "automatic" })).when(...oneBadHole())), []);
});

test("a session of the first release has plain thresholds, and pools its grids", () => {
  const { strategy, ends_at, planned_holes, planned_squares, contamination_max, ...policy } = opened().policy;
  const stored = sessionAggregate.upcasts.SessionOpened.reduce((data, upcast) => upcast(data), { ...opened(), policy });
  const story = given(stored).when(...oneBadHole(), ...["a", "b", "c"].flatMap(badSquare));
  assert.deepEqual(
    [skipsIn(story), turnsIn(story), story.state.policy.strategy],
    [["s", "a", "b", "c"], [], "thresholds"],
  );
  story.when(...measureHoles("t", times(3, [9]), "one"), ...measureHoles("t", times(2, [9]), "two"));
  assert.deepEqual(skipsIn(story), ["t"]);
});

test("squares of two grids that have one id are judged apart, and a skip names its grid", () => {
  const story = given(openedNaming({ strategy: "thresholds" }));
  story.when(...measureHoles("s", times(3, [9]), "one"), ...measureHoles("s", times(4, [9]), "two"));
  assert.deepEqual(skipsIn(story), []);
  story.when(...measureHoles("s", times(5, [9]), "two"), ...measureHoles("s", times(5, [9]), "one"));
  const skips = story.events.filter(({ type }) => type === "InstructionQueued");
  assert.deepEqual(
    skips.map(({ payload }) => payload.grid_id),
    ["two", "one"],
  );
});

test.run();
