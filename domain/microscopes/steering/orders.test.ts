import * as assert from "node:assert/strict";
import fc from "fast-check";
import { Story } from "#harness/given.js";
import { decisionIn, instructionIn, predict, predictHoles } from "#harness/given-results.js";
import { changePolicy, opened, SESSION_ID } from "#harness/given-session.js";
import { SEED, tests } from "#harness/testing.js";
import { sessionAggregate } from "../session.js";
import { factsToRebuild } from "./orders.js";
import { instructionFor, rebuildPayload, storedOrderIn } from "./payloads.js";
import { propose } from "./rules.js";
import { WhatIf } from "./what-if.js";

const test = tests();

const Id = fc.integer({ min: 0, max: 40 }).map(String);
const Score = fc.constantFrom(0.1, 0.75, 0.81, 0.85, 0.85, 0.9, 0.9, 0.95, 0.99);
const Step = fc.oneof(
  { weight: 10, arbitrary: fc.record({ square: Id, score: Score }) },
  { weight: 10, arbitrary: fc.record({ hole: Id, score: Score, ice: fc.constantFrom(50, 50, 50, 200) }) },
  fc.record({ mode: fc.constantFrom("automatic", "approve", "observe") }),
);

test("every order that is stored as changes is rebuilt as it was proposed, and a what-if finds the same", () => {
  let rebuilt = 0;
  const check = (dialect, steps) => {
    const facts = new Map();
    const story = new Story(sessionAggregate, SESSION_ID, facts).given(opened({}, dialect));
    for (const [index, { square, hole, score, ice, mode }] of steps.entries()) {
      if (mode) {
        story.given(changePolicy({ mode }));
        continue;
      }
      const before = structuredClone(story.state);
      const id = `message-${index}`;
      story.when(square ? predict(id, square, score) : predictHoles(id, "holed", { [hole]: [score, ice] }));
      const queued = instructionIn(story);
      const stored = queued && storedOrderIn(queued.payload, queued.decisionId);
      if (!stored) continue;
      const { payload } = instructionFor(propose(before, story.events[0].result, story.nowMs)[0], dialect);
      const decisions = factsToRebuild(stored).map((key) => facts.get(key));
      assert.deepEqual(rebuildPayload(queued.instructionType, decisions), payload);
      assert.equal(stored.size_bytes, JSON.stringify(payload).length);
      rebuilt += 1;
    }
    const trial = new WhatIf({});
    for (const { event, stamp } of story.history) trial.hear(event, stamp);
    assert.ok(trial.isSameAsReal);
  };
  const steps = fc.array(Step, { minLength: 60, maxLength: 150 });
  fc.assert(fc.property(fc.constantFrom("athena", "microscope"), steps, check), { seed: SEED, numRuns: 15 });
  assert.ok(rebuilt > 0);
});

test("a session whose orders an earlier release stored whole goes on from them, and its what-if finds the same", () => {
  const now = new Story(sessionAggregate, SESSION_ID).given(opened({ mode: "observe" }));
  const earlier = new Story(sessionAggregate, SESSION_ID).given(opened({ mode: "observe" }));
  for (let number = 1; number <= 20; number++) {
    const [recorded, decided] = now.when(predict(`m${number}`, `s${number}`, 0.9)).events;
    const action = { kind: "reorder_gridsquares", order: now.state.steering.current.squareOrder.latest.order };
    earlier.given(recorded, { ...decided, action });
  }
  assert.deepEqual(decisionIn(earlier.when(predict("m21", "s21", 0.95))).action.changes, {
    ...{ base: "m20", number: 1 },
    ...{ set: [{ id: "s21", score: 0.95 }], removed: [] },
  });
  const trial = new WhatIf({});
  for (const { event, stamp } of earlier.history) trial.hear(event, stamp);
  assert.ok(trial.isSameAsReal);
});

test.run();
