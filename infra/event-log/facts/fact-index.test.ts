import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { fact } from "#domain/aggregate.js";
import { accept } from "#domain/decision.js";
import { temporaryFolder, tests, until } from "#harness/testing.js";
import { startNats } from "../../embedded/nats.js";
import { diskOf } from "../../process/reserve.js";
import { createMetrics } from "../../telemetry/metrics.js";
import { openEventStore } from "../event-store.js";
import { durableBuckets } from "../log/copying.js";
import { connectBroker } from "../nats/broker.js";
import { openBucket } from "../nats/buckets.js";
import { endOfRuns } from "./run-list.js";
import { byHash, hashOfKey } from "./run-pages.js";
import { familyOf, RUNS_BUCKET, runsIn } from "./run-store.js";
import { writeRun } from "./run-writing.js";

const test = tests();
const logger = pino({ level: "silent" });
const [COMMITS, EACH, IN_RUNS] = [20, 1000, 18];
const running = [];
const nats = await startNats({ folder: temporaryFolder(), logger });
test.after(async () => {
  for (const one of running.reverse()) await one.stop();
  await nats.stop();
});

/** `derived` counts the events whose facts the store has worked out. */
async function open(options = { embedded: nats }, changes = {}) {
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
  const bucket = await openBucket(store.broker, { name: RUNS_BUCKET, replicas: 1 });
  const runs = runsIn(store.broker, bucket, familyOf(store.log.id, 0, aggregates));
  return Object.assign(opened, store, { bucket, runs });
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

const storedUpTo = ({ runs }, sequence) =>
  until(`the runs reach ${sequence}`, async () => endOfRuns(await runs.list()).sequence >= sequence);
const cachedIn = (folder, reserveBytes = 0) => ({ indexCache: { folder, disk: diskOf(folder, reserveBytes) } });
const subjectsIn = async ({ broker }) => (await broker.admin.streams.info(`KV_${RUNS_BUCKET}`)).state.num_subjects;

/** Whether it gets a part from NATS to answer for keys that have no fact. */
async function asksNats({ broker, index }) {
  const before = broker.connection.stats().inBytes;
  assert.equal((await index.lookUp(keysOf("absent"), 0)).size, 0);
  return broker.connection.stats().inBytes - before > 100_000;
}

/** A log whose first commits are in one run, which took in the one before it. */
async function filled() {
  for (const store of running.splice(0).reverse()) await store.stop();
  const broker = await connectBroker(nats.url, logger);
  for (const name of await broker.admin.streams.names().next()) await broker.admin.streams.delete(name);
  await broker.close();
  const store = await open();
  for (let commit = 1; commit <= COMMITS; commit++) {
    await put(store, keysOf(commit), commit);
    if (commit % 9 === 0) await storedUpTo(store, commit);
  }
  const [run] = await store.runs.list();
  return { store, run };
}

async function assertWhole({ index, log }) {
  const expected = Array.from({ length: COMMITS }, (_, before) =>
    keysOf(before + 1).map((key) => [key, { value: before + 1, sequence: before + 1, offset: 0 }]),
  ).flat();
  const found = await index.lookUp(["absent", ...expected.map(([key]) => key)], await log.head());
  assert.deepEqual([...found], expected);
}

test("NATS keeps only the listed runs, and a start reads none of them and only the log after the last", async () => {
  const { store, run } = await filled();
  assert.deepEqual([run.after, run.upTo.sequence, run.entries], [0, IN_RUNS, IN_RUNS * EACH]);
  await until("the run that was taken in is gone", async () => (await subjectsIn(store)) === 2);
  const later = await open();
  assert.equal(later.derived, COMMITS - IN_RUNS);
  assert.ok(later.broker.connection.stats().inBytes < 100_000, "the run has 250 KB");
  await assertWhole(later);
  assert.equal(later.derived, COMMITS - IN_RUNS + COMMITS, "each commit is read once for all of its facts");
});

test("a cache outlives its process, and one that is damaged or has no room gives the same answers", async () => {
  const { run } = await filled();
  const folder = temporaryFolder();
  writeFileSync(join(folder, "a-former-run"), "");
  assert.equal(await asksNats(await open(cachedIn(folder))), true);
  assert.deepEqual(readdirSync(folder), [run.name]);
  assert.equal(await asksNats(await open(cachedIn(folder))), false);

  const bytes = readFileSync(join(folder, run.name));
  for (const spoilt of [bytes.map((byte, at) => byte ^ (at % 5000 === 100)), bytes.subarray(0, 100_500), ""]) {
    writeFileSync(join(folder, run.name), spoilt);
    await assertWhole(await open(cachedIn(folder)));
    assert.deepEqual(readFileSync(join(folder, run.name)), bytes);
  }
  const full = temporaryFolder();
  await assertWhole(await open(cachedIn(full, 2 ** 60)));
  assert.equal(readFileSync(join(full, run.name)).length, 0, "it leaves the disk's reserve alone");
});

test("a run that is lost or damaged in NATS is made again from the log, and no lookup misses meanwhile", async () => {
  const { store } = await filled();
  const changePart = (change) => async (run) => store.runs.putPart(run.name, 0, change(await store.runs.part(run, 0)));
  for (const spoil of [
    (run) => store.runs.remove(run.name),
    changePart((part) => part.map((byte, at) => byte ^ (at === 500))),
    changePart((part) => part.subarray(0, -1024)),
    () => store.bucket.put(store.runs.family, "x"),
  ]) {
    await spoil((await store.runs.list())[0]);
    const later = await open();
    await assertWhole(later);
    await storedUpTo(store, IN_RUNS);
    await later.stop();
    running.pop();
  }
});

test("runs of another history are thrown away", async () => {
  const { store } = await filled();
  await store.runs.update(() => []);
  await writeRun(store.runs, [], undefined, { after: 0, upTo: { sequence: 9, hash: "ab".repeat(32) }, entries: [] });
  await assertWhole(await open());
});

test("a key that only shares its hash with a fact is not taken for it, and hides no earlier one", async () => {
  const { store, run } = await filled();
  const { sequence, hash } = await store.log.at(COMMITS);
  const entries = [
    ...[19, 20].flatMap((commit) => keysOf(commit).map((key) => ({ keyHash: hashOfKey(key), sequence: commit }))),
    ...["absent", "1/0"].map((key) => ({ keyHash: hashOfKey(key), sequence })),
  ].sort(byHash);
  await writeRun(store.runs, [run], undefined, { after: IN_RUNS, upTo: { sequence, hash }, entries });
  await assertWhole(await open());
});

test("of two facts with one key the later counts, or on request the earlier, in memory and in runs", async () => {
  const { store } = await filled();
  await put(store, ["1/0"], "again");
  for (const end of [undefined, 27]) {
    for (let commit = 22; commit <= end; commit++) await put(store, keysOf(commit), commit);
    if (end) await put(store, keysOf(28), 28).then(() => storedUpTo(store, end));
    for (const { index, log } of [store, await open()]) {
      assert.equal((await index.lookUp(["1/0"], await log.head())).get("1/0").value, "again");
      assert.equal((await index.lookUpFirst(["1/0"], 21)).get("1/0").value, 1);
      assert.equal((await index.lookUpFirst(["5/0"], 4)).size, 0);
    }
  }
});

test("two processes that add and merge at once lose no fact, and leave few runs", async () => {
  const { store } = await filled();
  const both = [await open(cachedIn(temporaryFolder())), await open(cachedIn(temporaryFolder()))];
  const many = (commit) => Array.from({ length: 45_000 }, (_, index) => `${commit}/${index}`);
  for (let commit = 21; commit <= 28; commit++) {
    await put(both[commit % 2], many(commit), commit);
    await storedUpTo(store, commit);
    const keys = Array.from({ length: commit }, (_, before) => `${before + 1}/${commit}`);
    for (const { index } of both) assert.equal((await index.lookUp(keys, commit)).size, commit);
  }
  await until("the large runs are merged", async () => (await store.runs.list())[0].entries > 2 ** 18);
  await until(
    "all others are gone",
    async () => (await store.runs.names()).length === (await store.runs.list()).length,
  );
  await assertWhole(both[0]);
});

test("a process that has met a newer release's commit stores no more runs", async () => {
  const { store } = await filled();
  await store.broker.jetstream.publish("events.shelf.newer", '{"format":2}');
  for (let commit = 21; commit <= 30; commit++) await put(store, keysOf(commit), commit);
  assert.equal(await valueIn(store, "30/0"), 30);
  await store.index.stop();
  assert.equal(endOfRuns(await store.runs.list()).sequence, IN_RUNS);
});

test("a release that derives other facts has runs of its own, and removes the older ones once nobody uses them", async () => {
  const { store } = await filled();
  assert.equal((await open({ embedded: nats }, { stateVersion: 2 })).derived, 2, "a new state is no reason");
  const factsOf = (event) => [...event.keys.map((key) => fact(key, event.value)), fact(`value ${event.value}`, true)];
  const newer = await open({ embedded: nats }, { factsVersion: 2, factsOf });
  assert.equal(await valueIn(newer, "value 1"), true);
  await storedUpTo(newer, 9);
  assert.equal((await open()).derived, 2, "the older one still has its own");

  for (const older of running.splice(0, Infinity, running[2])) if (older !== running[0]) await older.stop();
  for (let commit = 21; commit <= 30; commit++) await put(newer, keysOf(commit), commit);
  await until("they are gone", async () =>
    (await newer.runs.names()).every((name) => name.startsWith(newer.runs.family)),
  );
  assert.notEqual(store.runs.family, newer.runs.family);
});

test("the former indexes are in no backup, and are removed from an embedded NATS but not from a shared one", async () => {
  const { store } = await filled();
  for (const name of ["fieldcast_index", "fieldcast_facts"]) await openBucket(store.broker, { name, replicas: 1 });
  assert.deepEqual(await durableBuckets(store.broker), []);
  const left = async () => (await store.broker.admin.streams.names().next()).filter((name) => /index|facts/.test(name));
  await open({});
  assert.equal((await left()).length, 2);
  await open();
  assert.deepEqual(await left(), []);
});

test.run();
