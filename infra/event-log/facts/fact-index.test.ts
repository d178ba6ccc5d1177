import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { pino } from "pino";
import { fact } from "#domain/aggregate.js";
import { accept } from "#domain/decision.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "../../embedded/nats.js";
import { createMetrics } from "../../telemetry/metrics.js";
import { openEventStore } from "../event-store.js";
import { durableBuckets } from "../log/copying.js";
import { openBucket } from "../nats/buckets.js";
import { hashOfKey } from "./fact-places.js";
import { segmentsIn } from "./fact-segments.js";

const test = tests();
const logger = pino({ level: "silent" });
const START = { sequence: 0, hash: "" };
const [COMMITS, EACH] = [20, 1000];
const running = [];
test.after(async () => {
  for (const one of running.reverse()) await one.stop();
});

/** `derived` counts the events whose facts the store has worked out. */
async function open(nats, options = { embedded: nats }, changes = {}) {
  const opened = { derived: 0 };
  opened.shelf = {
    kind: "shelf",
    stateVersion: 1,
    eventTypes: { Put: true },
    initialState: () => ({}),
    evolve() {},
    factsOf({ keys, value }) {
      opened.derived += 1;
      return keys.map((key) => fact(key, value));
    },
    ...changes,
  };
  const aggregates = [opened.shelf];
  const store = await openEventStore({
    url: nats.url,
    replicas: 1,
    aggregates,
    logger,
    metrics: createMetrics(),
    ...options,
  });
  running.push(store);
  await store.index.lookUp([], await store.log.head());
  const bucket = await store.derivedBucket("facts");
  return Object.assign(opened, store, { bucket, segments: segmentsIn(bucket, aggregates) });
}

const put = ({ entities, shelf }, keys, value) =>
  entities.execute(
    shelf,
    "one",
    { actor: "test", requestId: randomUUID() },
    { decide: () => accept({ type: "Put", keys, value }), answer() {} },
  );
const keysOf = (commit) => Array.from({ length: EACH }, (_, index) => `${commit}/${index}`);
const valueIn = async ({ index }, key) => (await index.find(key))?.value;

/** A log whose first two segments, of nine commits each, are stored. */
async function filled() {
  const nats = await startNats({ folder: temporaryFolder(), logger });
  running.push(nats);
  const store = await open(nats);
  for (let commit = 1; commit <= COMMITS; commit++) await put(store, keysOf(commit), commit);
  const first = await until("a segment is stored", () => store.segments.load(START));
  const second = await until("the next is stored", () => store.segments.load(first.upTo));
  return { nats, store, first, second };
}

async function assertWhole({ index, log }) {
  const expected = Array.from({ length: COMMITS }, (_, before) =>
    keysOf(before + 1).map((key) => [key, { value: before + 1, sequence: before + 1, offset: 0 }]),
  ).flat();
  const found = await index.lookUp(["absent", ...expected.map(([key]) => key)], await log.head());
  assert.deepEqual([...found], expected);
}

test("NATS holds a subject for thousands of facts, and a start reads only the log after the last segment", async () => {
  const { nats, store } = await filled();
  assert.equal((await store.broker.admin.streams.info("KV_fieldcast_facts")).state.num_subjects, 2);
  const later = await open(nats);
  assert.equal(later.derived, 2);
  await assertWhole(later);
  assert.equal(later.derived, 2 + COMMITS, "each commit is read once for all of its facts");
});

test("a segment that is lost or damaged is made again from the log", async () => {
  const { nats, store, first, second } = await filled();
  const key = `shelf 1 after ${first.upTo.sequence} ${first.upTo.hash}`;
  const { value } = await store.bucket.get(key);
  const flipped = value.map((byte, at) => (at === 500 ? byte ^ 1 : byte));
  for (const spoil of [
    () => store.bucket.delete(key),
    ...[flipped, value.subarray(0, -12), "x"].map((bytes) => () => store.bucket.put(key, bytes)),
  ]) {
    await spoil();
    const later = await open(nats);
    assert.equal(later.derived, COMMITS - first.upTo.sequence);
    await assertWhole(later);
    assert.deepEqual(await until("it is stored again", () => store.segments.load(first.upTo)), second);
  }
});

test("segments of another history are thrown away", async () => {
  const { nats, store } = await filled();
  await store.segments.save({
    after: START,
    upTo: { sequence: 9, hash: "ab".repeat(32) },
    keyHashes: [],
    sequences: [],
  });
  await assertWhole(await open(nats));
});

test("a key that only shares its hash with a fact is not taken for it, and hides no earlier one", async () => {
  const { nats, store, second } = await filled();
  second.keyHashes.push(hashOfKey("absent"), hashOfKey("1/0"));
  second.sequences.push(second.upTo.sequence, second.upTo.sequence);
  await store.segments.save(second);
  await assertWhole(await open(nats));
});

test("of two facts with one key the later counts, in the process that saw both and after a start", async () => {
  const { nats, store } = await filled();
  assert.equal(await valueIn(store, "1/0"), 1);
  await put(store, ["1/0"], "again");
  await store.index.lookUp([], await store.log.head());
  assert.deepEqual([await valueIn(store, "1/0"), await valueIn(await open(nats), "1/0")], ["again", "again"]);
});

test("a process that has met a newer release's commit stores no more segments", async () => {
  const { store, second } = await filled();
  await store.broker.jetstream.publish("events.shelf.newer", '{"format":2}');
  for (let commit = 21; commit <= 30; commit++) await put(store, keysOf(commit), commit);
  assert.equal(await valueIn(store, "30/0"), 30);
  await store.index.stop();
  assert.equal(await store.segments.load(second.upTo), undefined);
});

test("a release that knows more facts does not start from the segments of one that knows fewer", async () => {
  const { nats, store } = await filled();
  const factsOf = (event) => [...store.shelf.factsOf(event), fact(`value ${event.value}`, true)];
  const newer = await open(nats, { embedded: nats }, { stateVersion: 2, factsOf });
  assert.equal(await valueIn(newer, "value 1"), true);
  await newer.index.stop();
  assert.equal((await open(nats)).derived, 2, "the older one still has its own");
});

test("the former index is in no backup, and is removed from an embedded NATS but not from a shared one", async () => {
  const { nats, store } = await filled();
  await openBucket(store.broker, { name: "fieldcast_index", replicas: 1 });
  assert.deepEqual(await durableBuckets(store.broker), []);
  const isThere = async () => (await store.broker.admin.streams.names().next()).includes("KV_fieldcast_index");
  await open(nats, {});
  assert.equal(await isThere(), true);
  await open(nats);
  assert.equal(await isThere(), false);
});

test.run();
