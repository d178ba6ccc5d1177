import * as assert from "node:assert/strict";
import fc from "fast-check";
import { SEED, tests } from "#harness/testing.js";
import { createLogQuota } from "./log-quota.js";

const test = tests();
const DAY_MS = 86_400_000;
const LIMIT = 86_400;
const ada = { actor: "user:ada", role: "operator" };
const event = (actor, length = 0) => ({ actor, body: { type: "Noted", text: "x".repeat(length) } });

function started() {
  const clock = { nowMs: 0 };
  const quota = createLogQuota(LIMIT, () => clock.nowMs);
  const store = (sizeBytes, ...events) => quota.count({ sizeBytes, events });
  const waitOf = (principal) => {
    try {
      quota.check(principal);
      return 0;
    } catch ({ seconds }) {
      return seconds;
    }
  };
  return { clock, store, waitOf };
}

test("no caller stores more than a day's worth, what has refilled and one request, and the wait is exact", () => {
  const step = fc.record({ laterMs: fc.nat(DAY_MS / 4), sizeBytes: fc.nat(2 * LIMIT) });
  const property = fc.property(fc.array(step), (steps) => {
    const { clock, store, waitOf } = started();
    let stored = 0;
    for (const { laterMs, sizeBytes } of steps) {
      clock.nowMs += laterMs;
      const seconds = waitOf(ada);
      if (seconds > 1) {
        clock.nowMs += (seconds - 1) * 1000 - 1;
        assert.ok(waitOf(ada) > 0);
      }
      if (seconds > 0) clock.nowMs += 1002;
      assert.equal(waitOf(ada), 0);
      assert.ok(stored <= LIMIT * (1 + clock.nowMs / DAY_MS) + 1e-6);
      store(sizeBytes, event(ada.actor));
      stored += sizeBytes;
    }
  });
  fc.assert(property, { seed: SEED });
});

test("quiet days save up no more than one day's worth", () => {
  const { clock, store, waitOf } = started();
  waitOf(ada);
  clock.nowMs += 10 * DAY_MS;
  store(LIMIT + 60, event(ada.actor));
  assert.equal(waitOf(ada), 60);
});

test("a shared commit is counted by what each put in", () => {
  const { store, waitOf } = started();
  store(3 * LIMIT, event(ada.actor), event("key:large", 3 * LIMIT));
  assert.deepEqual([waitOf(ada), waitOf({ ...ada, actor: "key:large" }) > LIMIT], [0, true]);
});

test("a raised limit holds for what was stored through other gateways, and an admin has only its own", () => {
  const { clock, store, waitOf } = started();
  for (let day = 0; day < 10; day++, clock.nowMs += DAY_MS) store(5 * LIMIT, event(ada.actor));
  assert.equal(waitOf({ ...ada, logBytesPerDay: 5 * LIMIT }), 0);
  store(2 * LIMIT, event("key:admin"));
  const admin = { actor: "key:admin", role: "admin" };
  assert.deepEqual([waitOf(admin), waitOf({ ...admin, logBytesPerDay: LIMIT })], [0, 86_400]);
});

test.run();
