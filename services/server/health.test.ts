import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { obstacleToCommands } from "./health.js";

const test = tests();

test("a process is ready once the log answers and the index has reached what the process has heard of", async () => {
  const refusal = () => Promise.reject(new Error("not now"));
  const storeWith = (head, indexed) => ({
    log: { position: 7, head, guard: { isTrusted: true } },
    index: { lookUp: async (_, asOf) => (asOf <= indexed ? new Map() : refusal()) },
  });
  assert.equal(await obstacleToCommands(storeWith(async () => 9, 7)), undefined);
  assert.match(await obstacleToCommands(storeWith(async () => 9, 6)), /index has not caught up/);
  assert.match(await obstacleToCommands(storeWith(refusal, 6)), /log is unreachable/);
});

test.run();
