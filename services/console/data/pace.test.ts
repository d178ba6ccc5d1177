import * as assert from "node:assert/strict";
import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { concerns, createPacer } from "./pace.js";

const test = tests();

/** A pacer on a clock of its own, whose work takes this long. */
function paced(workMs, answers = []) {
  const timers = new Set();
  const rig = { nowMs: 0, starts: [] };
  const after = (delayMs, run) => {
    const timer = { atMs: rig.nowMs + delayMs, run };
    timers.add(timer);
    return () => timers.delete(timer);
  };
  const work = () => {
    rig.starts.push(rig.nowMs);
    return new Promise((resolve) => after(workMs, () => resolve(answers.shift())));
  };
  rig.pacer = createPacer(work, { nowMs: () => rig.nowMs, after });
  rig.pass = async (ms) => {
    const endMs = rig.nowMs + ms;
    for (;;) {
      const [next] = [...timers].sort((a, b) => a.atMs - b.atMs);
      if (!next || next.atMs > endMs) break;
      timers.delete(next);
      rig.nowMs = next.atMs;
      next.run();
      await turn();
    }
    rig.nowMs = endMs;
  };
  return rig;
}

test("however changes come, reads rest between them, and the last change is read", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 4000 }),
      fc.array(fc.nat(1500), { minLength: 1, maxLength: 60 }),
      async (workMs, gaps) => {
        const rig = paced(workMs);
        for (const gapMs of gaps) {
          await rig.pass(gapMs);
          rig.pacer.soon();
        }
        const lastChangeMs = rig.nowMs;
        await rig.pass(100_000);
        assert.ok(rig.starts.at(-1) >= lastChangeMs && rig.starts.length <= gaps.length);
        for (const [index, startMs] of rig.starts.slice(1).entries())
          assert.ok(startMs - rig.starts[index] >= workMs + Math.max(1000, 3 * workMs));
      },
    ),
    { seed: SEED },
  ));

test("a person's own action skips the rest, but never overlaps a read", async () => {
  const rig = paced(100);
  rig.pacer.soon();
  rig.pacer.now();
  await rig.pass(5000);
  assert.deepEqual(rig.starts, [0, 100]);
});

test("a failed read is tried again when it asks to be, and none after a stop", async () => {
  const rig = paced(100, [30_000, 2000]);
  rig.pacer.now();
  rig.pacer.soon();
  await rig.pass(31_000);
  rig.pacer.stop();
  await rig.pass(60_000);
  assert.deepEqual(rig.starts, [0, 30_100]);
});

test("a change concerns its own stream and its kind, and a kind's change all of its streams", () => {
  for (const [changed, topic, expected] of [
    ["session/a", "session/a", true],
    ["session/a", "session", true],
    ["session", "session/a/b", true],
    ["tiles", "*", true],
    ["session/a/b", "session/a", false],
    ["flight-detection/a", "flight", false],
  ])
    assert.equal(concerns(changed, topic), expected, `${changed} for ${topic}`);
});

test.run();
