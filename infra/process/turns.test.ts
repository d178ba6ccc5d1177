import * as assert from "node:assert/strict";
import { tests, until } from "#harness/testing.js";
import { createTurns, URGENCY } from "./turns.js";

const test = tests();

test("the most urgent goes next, also if it became so while it waited", async () => {
  const turns = createTurns({ atOnce: 1, gapMs: 0 });
  const tickets = [URGENCY.prefetch, URGENCY.prefetch, URGENCY.job, URGENCY.prefetch, URGENCY.request].map(
    (urgency) => ({ urgency }),
  );
  const order = [];
  const all = tickets.map((ticket, index) => turns.take(ticket, async () => order.push(index)));
  tickets[3].urgency = URGENCY.request;
  await Promise.all(all);
  assert.deepEqual(order, [0, 3, 4, 2, 1]);
});

test("retries that hang leave half of the places to other tiles", async () => {
  const turns = createTurns({ atOnce: 4, gapMs: 0 });
  let hanging = 0;
  for (let count = 0; count < 9; count++)
    void turns.take({ urgency: URGENCY.request, isRetry: true }, () => new Promise(() => hanging++));
  assert.equal(await turns.take({ urgency: URGENCY.prefetch }, async () => "served"), "served");
  assert.equal(hanging, 2);
});

test("starts are a gap apart, until the server stops", async () => {
  const stopping = new AbortController();
  const turns = createTurns({ atOnce: 4, gapMs: 600_000 }, stopping.signal);
  let started = 0;
  const all = [1, 2, 3].map(() => turns.take({ urgency: URGENCY.job }, async () => started++));
  await until("one has started", () => started > 0);
  assert.deepEqual([started, turns.waiting], [1, 2]);
  stopping.abort();
  await Promise.all(all);
});

test.run();
