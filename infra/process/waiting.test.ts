import * as assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { createWindow, pause, shareFresh, Wakeup, Watermark, within } from "./waiting.js";

const test = tests();

const tooLate = () => new Error("Too late.");
const never = () => new AbortController().signal;
const isPending = (promise) => Promise.race([promise.then(() => false), nextTurn(true)]);

/** An `ask` whose runs the test settles. */
function manualRuns() {
  const runs = [];
  return { runs, ask: shareFresh(() => new Promise((resolve, reject) => runs.push({ resolve, reject }))) };
}

test("a pause ends without an error when its signal aborts", async () => {
  const stop = new AbortController();
  const paused = pause(60_000, stop.signal);
  assert.equal(await isPending(paused), true);
  stop.abort();
  assert.equal(await isPending(paused), false);
});

test("work within its limit gives its result or its own error, and slower work the given error", async () => {
  assert.equal(await within(60_000, Promise.resolve(7), tooLate), 7);
  await assert.rejects(within(60_000, Promise.reject(new Error("Broken.")), tooLate), /Broken/);
  await assert.rejects(within(1, new Promise(() => {}), tooLate), /Too late/);
});

test("a wait too long for a timer does not end at once", async () => {
  const stop = new AbortController();
  const mark = new Watermark(0);
  const paused = pause(Infinity, stop.signal);
  const waits = [
    paused,
    within(2 ** 31, paused, tooLate),
    mark.reachedWithin(1, 2 ** 31),
    new Wakeup().wait(stop.signal, Infinity),
  ];
  // Timers fire in order, so one that had been cut to a millisecond is over before this one.
  await pause(2);
  const pending = await Promise.all(waits.map(isPending));
  stop.abort();
  mark.raise(1);
  assert.deepEqual(pending, [true, true, true, true]);
});

test("callers who come during a run share the next one", async () => {
  const { runs, ask } = manualRuns();
  const answers = [ask(), ask(), ask()];
  assert.equal(runs.length, 1);
  runs[0].resolve("stale");
  await nextTurn();
  runs[1].resolve("fresh");
  assert.deepEqual(await Promise.all(answers), ["stale", "fresh", "fresh"]);
  assert.equal(runs.length, 2);
});

test("a failed run fails only its own callers", async () => {
  const { runs, ask } = manualRuns();
  const [first, second] = [ask(), ask()];
  runs[0].reject(new Error("Broken."));
  await assert.rejects(first, /Broken/);
  await nextTurn();
  runs[1].resolve("fresh");
  assert.equal(await second, "fresh");
});

test("however calls interleave, runs never overlap and each answer began after its call", async () => {
  const turns = async (count) => {
    for (let turn = 0; turn < count; turn++) await Promise.resolve();
  };
  const property = fc.asyncProperty(fc.array(fc.nat(30), { minLength: 2 }), fc.nat(5), async (delays, length) => {
    let [started, finished] = [0, 0];
    const ask = shareFresh(async () => {
      assert.equal(started, finished);
      started += 1;
      await turns(length);
      return ++finished;
    });
    const call = async (delay) => {
      await turns(delay);
      const startedBefore = started;
      assert.ok((await ask()) > startedBefore);
    };
    await Promise.all(delays.map(call));
  });
  await fc.assert(property, { seed: SEED, numRuns: 300 });
});

test("a watermark wakes those whose number it has reached, and leaves no listener behind", async () => {
  const [mark, signal] = [new Watermark(1), never()];
  const [near, far] = [mark.reached(2, signal), mark.reached(5, signal)];
  mark.raise(2);
  assert.deepEqual([await near, await isPending(far)], [true, true]);
  mark.raise(9);
  assert.equal(await far, true);
  assert.deepEqual(getEventListeners(signal, "abort"), []);
});

test("a wait for a watermark is false when it is given up, unless the number is there already", async () => {
  const [mark, stop] = [new Watermark(1), new AbortController()];
  const waiting = mark.reached(2, stop.signal);
  stop.abort();
  assert.deepEqual(
    [await waiting, await mark.reached(2, stop.signal), await mark.reached(1, stop.signal)],
    [false, false, true],
  );
  assert.deepEqual([await mark.reachedWithin(2, 1), await mark.reachedWithin(1, 0)], [false, true]);
});

test("rings that nobody heard are kept for one wait", async () => {
  const [wakeup, signal] = [new Wakeup(), never()];
  wakeup.notify();
  wakeup.notify();
  assert.equal(await isPending(wakeup.wait(signal)), false);
  const waiting = wakeup.wait(signal);
  assert.equal(await isPending(waiting), true);
  wakeup.notify();
  assert.equal(await isPending(waiting), false);
  assert.deepEqual(getEventListeners(signal, "abort"), []);
});

test("a wait for a bell also ends with its signal or its limit", async () => {
  const stop = new AbortController();
  const waiting = new Wakeup().wait(stop.signal);
  stop.abort();
  assert.equal(await isPending(waiting), false);
  await assert.doesNotReject(within(30_000, new Wakeup().wait(never(), 1), tooLate));
});

test("a window begins work in order as other work ends or fails, and any that has waited too long", async () => {
  const ends = [];
  const work = () => new Promise((resolve, reject) => ends.push({ resolve, reject }));
  const inTurn = createWindow(2, 60_000);
  const results = Promise.allSettled([1, 2, 3, 4].map(() => inTurn(work)));
  const counts = [await nextTurn().then(() => ends.length)];
  for (const end of [
    () => ends[1].reject("no"),
    () => ends[2].resolve(3),
    () => ends[0].resolve(1),
    () => ends[3].resolve(4),
  ]) {
    end();
    counts.push(await nextTurn().then(() => ends.length));
  }
  assert.deepEqual(
    [counts, (await results).map((one) => one.value ?? one.reason)],
    [
      [2, 3, 4, 4, 4],
      [1, "no", 3, 4],
    ],
  );
  const impatient = createWindow(1, 10);
  void impatient(work);
  assert.equal(await impatient(async () => "begun"), "begun");
});

test.run();
