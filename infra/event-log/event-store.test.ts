import * as assert from "node:assert/strict";
import { createHash, randomUUID } from "node:crypto";
import { pino } from "pino";
import { fact, factKey } from "#domain/aggregate.js";
import { accept, refuse } from "#domain/decision.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "../embedded/nats.js";
import { createMetrics } from "../telemetry/metrics.js";
import { FRESH } from "./entities/entities.js";
import { openEventStore } from "./event-store.js";
import { openBucket } from "./nats/buckets.js";

const test = tests();
const logger = pino({ level: "silent" });
const nats = await startNats({ folder: temporaryFolder(), logger });
let evolved = 0;
const tally = {
  kind: "tally",
  stateVersion: 1,
  eventTypes: { Counted: true },
  initialState: () => ({ count: 0 }),
  evolve(state, { fails }) {
    evolved += 1;
    state.count += 1;
    if (fails === "evolve") throw new Error("evolve failed");
  },
  factsOf: ({ name }) => (name ? [fact(factKey("name", name), true)] : []),
};
const open = () =>
  openEventStore({ url: nats.url, replicas: 1, aggregates: [tally], embedded: nats, logger, metrics: createMetrics() });
const [one, other] = [await open(), await open()];
test.after(() => Promise.all([one.stop(), other.stop()]).then(nats.stop));

function count({ entities }, id, { limit = Infinity, ...data } = {}, origin = {}) {
  return entities.execute(
    tally,
    id,
    { actor: "test", requestId: randomUUID(), ...origin },
    {
      decide: (state) => (state.count < limit ? accept({ type: "Counted", ...data }) : refuse("conflict", "Full.")),
      answer: (state) => state.count,
    },
  );
}

async function commitsOf(entityId) {
  const commits = [];
  for await (const page of one.log.read({ after: 0, upTo: await one.log.head(), stream: { kind: "tally", entityId } }))
    commits.push(...page);
  return commits;
}

test("commands that arrive together share commits, and are decided in order", async () => {
  const answers = await Promise.allSettled(Array.from({ length: 300 }, () => count(one, "shared", { limit: 200 })));
  assert.deepEqual(
    answers.map(({ value, reason }) => value ?? reason.kind),
    answers.map((_, n) => (n < 200 ? n + 1 : "conflict")),
  );
  assert.ok((await commitsOf("shared")).length <= 2);
});

test("a bucket's bulk calls agree with its single ones, and a write that it refuses is no success", async () => {
  const bucket = await one.derivedBucket("bulk");
  await bucket.putAll(["a", "b", "gone"].map((key) => [key, key.toUpperCase()]));
  await Promise.all([bucket.put("c", "C"), bucket.delete("gone")]);
  const values = await bucket.getAll(["c", "never", "a", "gone", "b"]);
  assert.deepEqual(
    [...values, (await bucket.get("b")).value].map((value) => value?.toString()),
    ["C", undefined, "A", undefined, "B", "B"],
  );
  await one.broker.admin.streams.update("KV_fieldcast_bulk", { max_msg_size: 8 });
  await assert.rejects(bucket.putAll([["a", "more than eight bytes"]]), { kind: "unavailable" });
});

test("a commit closes at 512 KiB, and a command that fits no commit is refused alone", async () => {
  const sizes = [...Array(10).fill(200_000), 2 ** 20, 10];
  const answers = await Promise.allSettled(sizes.map((size) => count(one, "large", { text: "x".repeat(size) })));
  assert.deepEqual(
    answers.map(({ value, reason }) => value ?? reason.kind),
    [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "too_large", 11],
  );
  assert.ok((await commitsOf("large")).every(({ sizeBytes }) => sizeBytes <= 512 * 1024));
});

test("a command that throws at any stage, or overfills the commit with its answer, fails alone and leaves no trace", async () => {
  const fail = (stage) => () => {
    throw new Error(`${stage} failed`);
  };
  const faults = {
    needs: { needs: fail("needs") },
    decide: { decide: fail("decide") },
    encoding: { decide: () => accept({ type: "Counted", toJSON: fail("encoding") }) },
    evolve: { decide: () => accept({ type: "Counted" }, { type: "Counted", fails: "evolve" }) },
    answer: { answer: fail("answer") },
    "This would store": { answer: () => "x".repeat(2 ** 20) },
  };
  const sound = { decide: () => accept({ type: "Counted" }), answer: (state) => state.count };
  const send = (fault) =>
    one.entities
      .execute(tally, "mixed", { actor: "test", requestId: randomUUID(), fingerprint: "f" }, { ...sound, ...fault })
      .catch(({ message }) => message.replace(/ (failed|\d.*)$/, ""));
  const answers = await Promise.all(Object.values(faults).flatMap((fault) => [send(fault), send(), send(fault)]));
  assert.deepEqual(
    answers,
    Object.keys(faults).flatMap((stage, n) => [stage, n + 1, stage]),
  );
  assert.equal((await other.entities.read(tally, "mixed", FRESH)).count, 6);
});

test("two processes on one entity never both take the last place, and its commits form a hash chain", async () => {
  const turns = async (store) => {
    const answers = [];
    for (let n = 0; n < 60; n++) answers.push(await count(store, "contended", { limit: 100 }).catch(() => undefined));
    return answers.filter(Boolean);
  };
  const answers = (await Promise.all([turns(one), turns(other)])).flat();
  assert.deepEqual(
    answers.sort((a, b) => a - b),
    Array.from({ length: 100 }, (_, n) => n + 1),
  );
  let previous = null;
  for (const { sequence } of await commitsOf("contended")) {
    const { data } = await one.broker.admin.streams.getMessage("FIELDCAST", { seq: sequence });
    assert.equal(JSON.parse(Buffer.from(data)).previous, previous);
    previous = createHash("sha256").update(data).digest("hex");
  }
});

test("a commit whose reply is lost is found, and not stored again", async () => {
  const { connection } = one.broker;
  const publish = connection.publish.bind(connection);
  connection.publish = (subject, bytes, options) => {
    if (subject !== "events.tally.lost") return publish(subject, bytes, options);
    connection.publish = publish;
    publish(subject, bytes, { ...options, reply: "nobody" });
  };
  assert.deepEqual([await count(one, "lost"), await count(one, "lost"), (await commitsOf("lost")).length], [1, 2, 2]);
});

test("a long history loads from its snapshot, and from the log when the snapshot is gone", async () => {
  await Promise.all(Array.from({ length: 20_000 }, () => count(one, "long")));
  const load = async () => {
    await other.log.reached(await one.log.head());
    const store = await open();
    evolved = 0;
    const { count } = await store.entities.read(tally, "long", FRESH);
    const applied = evolved;
    await store.stop();
    return { count, applied };
  };
  const snapshots = await one.derivedBucket("snapshots");
  await until("there is a snapshot", () => snapshots.get("contents 1 tally/long"));
  const quick = await load();
  assert.ok(quick.count === 20_000 && quick.applied < 10_000, JSON.stringify(quick));
  await snapshots.put("0 1 tally/long", "torn");
  assert.deepEqual(await load(), { count: 20_000, applied: 20_000 });
});

test("the index and the idempotency keys are derived again when their bucket is emptied", async () => {
  const origin = { requestId: "once", fingerprint: "same" };
  await count(one, "indexed", { name: "ada" }, origin);
  await one.broker.admin.streams.purge("KV_fieldcast_runs");
  const store = await open();
  assert.equal((await store.index.find(factKey("name", "ada"))).value, true);
  assert.deepEqual([await count(store, "indexed", {}, origin), (await commitsOf("indexed")).length], [1, 1]);
  await store.stop();
});

test("a repeat gets the first answer, even if that was a part of the state that has changed since", async () => {
  const origin = { actor: "test", requestId: "shared answer", fingerprint: "same" };
  const ask = () =>
    one.entities.execute(tally, "answered", origin, {
      decide: () => accept({ type: "Counted" }),
      answer: (state) => state,
    });
  await ask();
  await count(one, "answered");
  assert.deepEqual(await ask(), { count: 1 });
});

test("a log or a bucket with fewer replicas than the setting asks for is refused by name", async () => {
  const opening = openEventStore({ url: nats.url, replicas: 3, aggregates: [], logger, metrics: createMetrics() });
  await assert.rejects(
    opening.then((store) => store.stop()),
    /stream FIELDCAST has 1 of the 3 replicas that FIELDCAST_REPLICAS asks for/,
  );
  await assert.rejects(
    openBucket(one.broker, { name: "fieldcast_snapshots", replicas: 3 }),
    /stream KV_fieldcast_snapshots has 1 of the 3 replicas/,
  );
});

test("JetStream itself refuses to delete or purge the log", async () => {
  await assert.rejects(one.broker.admin.streams.deleteMessage("FIELDCAST", 1), /not permitted/);
  await assert.rejects(one.broker.admin.streams.purge("FIELDCAST"), /not permitted/);
});

test("an entity with a commit that it cannot fold refuses by name, in a process that holds it and in a new one", async () => {
  const event = { id: "e", type: "Counted", version: 1, time: "2026-03-02T09:00:00.000Z", data: {} };
  const commitOf = (changes) =>
    JSON.stringify({ format: 1, events: [{ ...event, actor: "a", commandId: "c", correlationId: "c", ...changes }] });
  const cases = [
    ["garbled", "{not a commit", /^tally\/garbled cannot be read \(commit \d+: .*accept-loss/],
    ["unknown", commitOf({ type: "Uncounted" }), /^tally\/unknown was written by a newer .*unknown event Uncounted/],
    ["inherited", commitOf({ type: "toString" }), /unknown event toString/],
    ["newer", commitOf({ version: 2 }), /^tally\/newer was written by a newer .*version 2 of Counted/],
    ["unfit", commitOf({ data: { fails: "evolve" } }), /^tally\/unfit cannot be read \(commit \d+: evolve failed/],
  ];
  assert.equal(one.unreadable.health().status, "ok");
  for (const [id, bytes] of cases) {
    await count(one, id);
    await one.broker.jetstream.publish(`events.tally.${id}`, bytes);
  }
  const later = await open();
  await later.index.lookUp([], await later.log.head());
  assert.match(later.unreadable.health().details, /^4 entities are refused/, "before any is asked for");
  for (const store of [one, later]) {
    for (const [id, , message] of cases) {
      await assert.rejects(count(store, id), { kind: "unavailable", message });
      await assert.rejects(store.entities.read(tally, id, FRESH), { kind: "unavailable", message });
    }
    assert.equal(store.unreadable.health().status, "degraded");
    assert.match(store.unreadable.health().details, /^5 entities are refused/);
  }
  assert.equal(await count(later, "unaffected"), 1);
  await later.stop();
});

test.run();
