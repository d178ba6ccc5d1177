import * as assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { tests, until } from "#harness/testing.js";
import { aborted, linkedController } from "./signals.js";
import { createTaskGroup, repeat } from "./worker.js";

const test = tests();

test("a stop aborts the tasks and waits for them, and for any that they add as they end", async () => {
  const tasks = createTaskGroup();
  const ended = [];
  const end = (name) => nextTurn().then(() => ended.push(name));
  tasks.add(
    aborted(tasks.signal)
      .then(() => end("first"))
      .then(() => tasks.add(end("added"))),
  );
  await tasks.stop();
  assert.deepEqual(ended, ["first", "added"]);
});

test("a lasting failure is logged once, and so is its end", async () => {
  const lines = [];
  const logger = { warn: (_, line) => lines.push(line), info: (line) => lines.push(line) };
  let rounds = 0;
  const worker = repeat({ what: "count", pauseMs: 0, logger }, async () => {
    if (++rounds <= 3) throw new Error("Not yet.");
  });
  await until("it has gone on after the failures", () => rounds > 5).finally(worker.stop);
  assert.deepEqual(lines, ["Could not count; trying again", "Able to count again"]);
});

test("a linked controller aborts with any of its signals, and leaves no listener on the others", () => {
  const [one, other] = [new AbortController(), new AbortController()];
  const linked = linkedController(one.signal, other.signal);
  assert.equal(linked.signal.aborted, false);
  one.abort();
  assert.deepEqual([linked.signal.aborted, linkedController(other.signal, one.signal).signal.aborted], [true, true]);
  assert.deepEqual(getEventListeners(other.signal, "abort"), []);
});

test.run();
