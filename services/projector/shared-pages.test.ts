import * as assert from "node:assert/strict";
import { setImmediate as turn } from "node:timers/promises";
import { tests } from "#harness/testing.js";
import { sharePages } from "./shared-pages.js";

const test = tests();
const { signal } = new AbortController();
const upFrom = (after, upTo) => Array.from({ length: upTo - after }, (_, index) => after + index + 1);

function logOf(position, failsAt) {
  const log = {
    position,
    fetched: 0,
    async *read({ after, upTo }) {
      for (; after < upTo; after += 500) {
        await turn();
        if (after === failsAt) {
          failsAt = undefined;
          throw new Error("away");
        }
        log.fetched += 1;
        yield upFrom(after, Math.min(after + 500, upTo)).map((sequence) => ({ sequence }));
      }
    },
  };
  return log;
}

async function readAll(readPages, after, turnsAPage) {
  const sequences = [];
  for await (const page of readPages(after, signal)) {
    sequences.push(...page.map(({ sequence }) => sequence));
    for (let n = 0; n < turnsAPage; n++) await turn();
  }
  return sequences;
}

test("a quick and a slow reader each get every commit once, from one reading of all but the end", async () => {
  const log = logOf(20_000);
  const readPages = sharePages(log);
  const both = await Promise.all([readAll(readPages, 0, 0), readAll(readPages, 0, 30)]);
  assert.deepEqual(both, [upFrom(0, 20_000), upFrom(0, 20_000)]);
  assert.equal(log.fetched, 38 + 2 * 2);
});

test("readers that start out of step, and one that comes back after a failure, miss nothing", async () => {
  const readPages = sharePages(logOf(9000, 3000));
  await assert.rejects(readAll(readPages, 0, 0), /away/);
  const all = await Promise.all([0, 123, 4000, 8500].map((after, index) => readAll(readPages, after, index)));
  assert.deepEqual(
    all,
    [0, 123, 4000, 8500].map((after) => upFrom(after, 9000)),
  );
});

test.run();
