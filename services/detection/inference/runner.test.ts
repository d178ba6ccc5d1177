import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { Crash } from "./process.js";
import { Runner } from "./runner.js";

const test = tests();

/** Stands in for a process that the image named `poison` brings down, with all that it has in hand. */
function fragileProcess() {
  const process = {
    isAlive: true,
    stop: async () => {},
    async detect({ name }) {
      await new Promise(setImmediate);
      if (name === "poison") process.isAlive = false;
      await new Promise(setImmediate);
      if (!process.isAlive) throw new Crash("crashed");
      return { detections: [] };
    },
  };
  return process;
}

async function runnerWith(restart) {
  const runner = new Runner();
  await runner.swap({ name: "model", process: fragileProcess(), restart, release: async () => {} });
  return (...names) =>
    Promise.all(
      names.map((name) =>
        runner.detect({ name }).then(
          ({ model }) => model,
          ({ message }) => message,
        ),
      ),
    );
}

test("an image that brings the detector down fails alone, wherever it stands in the queue", async () => {
  const outcomes = await runnerWith(async () => fragileProcess());
  for (let place = 0; place < 6; place++) {
    const names = Array(6).fill("fine").with(place, "poison");
    assert.deepEqual(await outcomes(...names), Array(6).fill("model").with(place, "crashed"));
  }
});

test("if the detector cannot be started again, those who wait are told, and the next request tries anew", async () => {
  const starts = [() => Promise.reject(new Error("no memory")), async () => fragileProcess()];
  const outcomes = await runnerWith(() => starts.shift()());
  assert.deepEqual(await outcomes("poison"), ["The detector cannot be started again: no memory"]);
  assert.deepEqual(await outcomes("fine"), ["model"]);
});

test.run();
