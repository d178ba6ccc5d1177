import * as assert from "node:assert/strict";
import { tests, until } from "#harness/testing.js";
import { createWorkQueue } from "./work-queue.js";

const test = tests();
const URGENCY = { request: 0, job: 1, prefetch: 2 };

test("the most urgent goes next, also if it became so while it waited", async () => {
  const queue = createWorkQueue({ atOnce: 1, gapMs: 0 });
  const tickets = [URGENCY.prefetch, URGENCY.prefetch, URGENCY.job, URGENCY.prefetch, URGENCY.request].map(
    (urgency) => ({ urgency }),
  );
  const order = [];
  const all = tickets.map((ticket, index) => queue.run(async () => order.push(index), ticket));
  tickets[3].urgency = URGENCY.request;
  await Promise.all(all);
  assert.deepEqual(order, [0, 3, 4, 2, 1]);
});

test("retries that hang leave half of the places to other tiles", async () => {
  const queue = createWorkQueue({ atOnce: 4, gapMs: 0 });
  let hanging = 0;
  for (let count = 0; count < 9; count++)
    void queue.run(() => new Promise(() => hanging++), { urgency: URGENCY.request, isRetry: true });
  assert.equal(await queue.run(async () => "served", { urgency: URGENCY.prefetch }), "served");
  assert.equal(hanging, 2);
});

test("of work that offers its place, only as much is broken off as others need, and none for a retry", async () => {
  const queue = createWorkQueue({ atOnce: 3 });
  const brokenOff = [];
  for (const name of ["a", "b", "c"])
    void queue.run((offerPlace) => new Promise((end) => offerPlace(() => end(brokenOff.push(name)))));
  void queue.run(() => new Promise(() => {}), { urgency: URGENCY.job, isRetry: true });
  await new Promise(setImmediate);
  assert.deepEqual(brokenOff, []);
  await queue.run(async () => {}, { urgency: URGENCY.request });
  assert.deepEqual(brokenOff, ["a"]);
});

test("starts are a gap apart, until the server stops", async () => {
  const stopping = new AbortController();
  const queue = createWorkQueue({ atOnce: 4, gapMs: 600_000 }, stopping.signal);
  let started = 0;
  const all = [1, 2, 3].map(() => queue.run(async () => started++, { urgency: URGENCY.job }));
  await until("one has started", () => started > 0);
  assert.deepEqual([started, queue.waiting], [1, 2]);
  stopping.abort();
  await Promise.all(all);
});

test.run();
