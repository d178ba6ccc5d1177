import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { Stopwatch } from "./stopwatch.js";

const test = tests();
const HOUR_MS = 3_600_000;
const uptimeAt = (ms) => ({
  ms,
  nowMs() {
    return this.ms;
  },
});

test("a wait begins when its stamp is first seen, whatever that says, and again if it was forgotten", () => {
  const uptime = uptimeAt(100);
  const stopwatch = new Stopwatch(uptime);
  const [past, future] = [Date.now() - HOUR_MS, Date.now() + HOUR_MS];
  assert.deepEqual([past, future].map(stopwatch.look()), [100, 100]);
  uptime.ms = 200;
  assert.equal(stopwatch.look()(past), 100);
  assert.deepEqual([past, future].map(stopwatch.look()), [100, 200]);
});

test("looking back, a new stamp lies between the last look and now", () => {
  const uptime = uptimeAt(100);
  const stopwatch = new Stopwatch(uptime);
  stopwatch.lookBack();
  uptime.ms = 200;
  assert.deepEqual([Date.now() - HOUR_MS, Date.now() + HOUR_MS].map(stopwatch.lookBack()), [100, 200]);
});

test("the first look back does not trust the wall clock either", () => {
  assert.equal(new Stopwatch(uptimeAt(100)).lookBack()(Date.now() - HOUR_MS), 100);
});

test("the next process goes on from the ages that were saved", () => {
  const uptime = uptimeAt(100);
  const stopwatch = new Stopwatch(uptime);
  stopwatch.look()(7);
  uptime.ms = 500;
  assert.deepEqual([7, 8].map(new Stopwatch(uptimeAt(0), stopwatch.ages).lookBack()), [-400, 0]);
});

test.run();
