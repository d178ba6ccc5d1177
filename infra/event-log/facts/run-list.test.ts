import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { endOfRuns, entriesOf, isObsolete, toMerge, toTakeIn, withRun } from "./run-list.js";

const test = tests();
const run = (after, sequence, entries = 1) => ({ after, upTo: { sequence, hash: "" }, entries });
const joined = (runs, added = 0) => run(runs[0].after, endOfRuns(runs).sequence, entriesOf(runs) + added);

test("two thousand million facts lie in under 25 runs at any time, and each is written under 12 times", () => {
  let [runs, written, most] = [[], 0, 0];
  const steps = 2e9 / 8192;
  for (let step = 0; step < steps; step++) {
    const made = [joined([...toTakeIn(runs, 8192), run(step, step + 1, 8192)])];
    runs = withRun(runs, made[0]);
    if (toMerge(runs).length > 0) runs = withRun(runs, made[made.push(joined(toMerge(runs))) - 1]);
    written += entriesOf(made);
    most = Math.max(most, runs.length);
  }
  assert.equal(entriesOf(runs), Math.ceil(steps) * 8192);
  assert.ok(most < 25 && written / entriesOf(runs) < 12, `${most} runs, written ${written / entriesOf(runs)} times`);
});

test("a new run takes in no run that a long merge may be reading", () => {
  const runs = [run(0, 1, 200_000), run(1, 2, 200_000), run(2, 3, 100_000)];
  assert.deepEqual([toMerge(runs), toTakeIn(runs, 500_000)], [runs.slice(0, 2), runs.slice(2)]);
});

test("a run is listed only where both its ends are cuts of the list, or it ends past the list", () => {
  const runs = [run(0, 10), run(10, 20), run(20, 30)];
  assert.deepEqual(withRun(runs, run(0, 20)), [run(0, 20), run(20, 30)]);
  assert.deepEqual(withRun(runs, run(20, 35)), [run(0, 10), run(10, 20), run(20, 35)]);
  for (const misfit of [run(0, 15), run(5, 20), run(25, 40), run(31, 40)])
    assert.equal(withRun(runs, misfit), undefined);
});

test("a run is obsolete only if it can never be listed", () => {
  const runs = [run(0, 10), run(10, 20)];
  for (let after = 0; after <= 20; after++)
    for (let upTo = after + 1; upTo <= 25; upTo++)
      assert.equal(isObsolete(runs, { after, upTo }), !withRun(runs, run(after, upTo)), `${after} to ${upTo}`);
  assert.equal(isObsolete(runs, { after: 22, upTo: 30 }), false, "it may rest on a newer list");
});

test.run();
