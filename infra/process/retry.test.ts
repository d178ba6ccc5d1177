import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { backoffMs, retry } from "./retry.js";

const test = tests();
const backoff = { firstMs: 1, maxMs: 1 };

test("pauses double up to the cap, and jitter takes off half at most", () => {
  const backoffs = fc.record({ firstMs: fc.integer({ min: 1, max: 500 }), maxMs: fc.integer({ min: 1, max: 60_000 }) });
  fc.assert(
    fc.property(backoffs, (plain) => {
      let expectedMs = Math.min(plain.firstMs, plain.maxMs);
      for (let failures = 0; failures < 20; failures++) {
        assert.equal(backoffMs(plain, failures), expectedMs);
        const jitteredMs = backoffMs({ ...plain, jitter: true }, failures);
        assert.ok(jitteredMs >= expectedMs / 2 && jitteredMs <= expectedMs, `${jitteredMs} for ${expectedMs}`);
        expectedMs = Math.min(2 * expectedMs, plain.maxMs);
      }
      assert.equal(backoffMs(plain, 5000), plain.maxMs);
    }),
    { seed: SEED },
  );
});

test("jitter spreads the pauses of clients that failed together", () => {
  const pauses = Array.from({ length: 50 }, () => backoffMs({ firstMs: 100, jitter: true }, 0));
  assert.ok(new Set(pauses).size > 1);
});

test("a quick phase holds the pause for its tries, and then it doubles again", () => {
  const quick = { firstMs: 100, maxMs: 2000, quickPhase: { doublings: 2, tries: 5 } };
  const pauses = Array.from({ length: 10 }, (_, failures) => backoffMs(quick, failures));
  assert.deepEqual(pauses, [100, 200, 400, 400, 400, 400, 800, 1600, 2000, 2000]);
});

test("it tries until it succeeds, or gives the error that is not to be retried", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(4), fc.nat(4), async (failing, allowed) => {
      const told: unknown[] = [];
      let attempts = 0;
      const outcome = await retry(async () => (attempts++ < failing ? Promise.reject(attempts) : "done"), {
        backoff,
        shouldRetry: (_, failures) => failures < allowed,
        onRetry: (error, failures) => told.push([error, failures]),
      }).catch((error) => error);
      assert.equal(outcome, failing <= allowed ? "done" : allowed + 1);
      assert.deepEqual(
        told,
        Array.from({ length: Math.min(failing, allowed) }, (_, failures) => [failures + 1, failures]),
      );
    }),
    { seed: SEED, numRuns: 40 },
  );
});

test("an abort cuts the pause short, and no further attempt is made", async () => {
  const stopping = new AbortController();
  let attempts = 0;
  const outcome = await retry(() => Promise.reject(++attempts), {
    backoff: { firstMs: 3_600_000 },
    signal: stopping.signal,
    onRetry: () => setImmediate(() => stopping.abort()),
  }).catch((error) => error);
  assert.deepEqual([outcome, attempts], [1, 1]);
});

test.run();
