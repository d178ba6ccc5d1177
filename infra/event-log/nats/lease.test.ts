import * as assert from "node:assert/strict";
import { tests, until } from "#harness/testing.js";
import { createBackfill } from "../log/live-consumer.js";
import { getInfo } from "./leader-reads.js";
import { leaseLeftMs } from "./lease.js";

const test = tests();
const leaderHearing = (...silencesMs) => ({
  config: { num_replicas: silencesMs.length + 1 },
  cluster: { leader: "a", replicas: silencesMs.map((ms) => ({ active: ms * 1e6 })) },
});

test("a leader is trusted for three seconds from when a majority last answered it", () => {
  assert.equal(leaseLeftMs(leaderHearing(60_000, 500)), 2500);
  assert.equal(leaseLeftMs(leaderHearing(100, 9000, 800, 9000)), 2200);
  assert.ok(leaseLeftMs(leaderHearing(100, 9000, 9000, 9000)) < 0);
});

test("a follower that never answered, an answer with no leader and an error give no trust", () => {
  assert.equal(leaseLeftMs(leaderHearing(0, 0)), 0);
  assert.equal(leaseLeftMs({ ...leaderHearing(10, 10), cluster: { replicas: [] } }), 0);
  assert.equal(leaseLeftMs({ error: { code: 503 } }), 0);
});

test("the head is taken only from a leader that can be trusted, or from a log's only copy", async () => {
  const headBy = (info) =>
    getInfo(
      {
        ask: (question) => question(),
        request: async () => ({ json: () => ({ ...info, state: { last_seq: 7 } }) }),
      },
      "LOG",
    ).then(({ state }) => state.last_seq);
  assert.equal(await headBy(leaderHearing(10, 9000)), 7);
  assert.equal(await headBy({ config: { num_replicas: 1 } }), 7);
  await assert.rejects(headBy(leaderHearing(9000, 9000)), { code: "LEADERLESS" });
  await assert.rejects(headBy({ ...leaderHearing(10, 10), cluster: { replicas: [] } }), { code: "LEADERLESS" });
});

test("commits are fetched from the leader, in order, only once the consumer has let them wait", async () => {
  const [received, asked] = [[], []];
  const at = async (sequence) => asked.push(sequence) && { sequence };
  const hear = createBackfill(
    { at },
    { position: () => received.length, receive: ({ sequence }) => received.push(sequence) },
  );
  hear(1);
  received.push(1);
  hear(30);
  assert.deepEqual(asked, []);
  hear(40);
  await until("all have come", () => received.length >= 40);
  assert.deepEqual(
    received,
    Array.from({ length: 40 }, (_, index) => index + 1),
  );
});

test.run();
