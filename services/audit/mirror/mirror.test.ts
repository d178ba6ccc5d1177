import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { EventStoreDBClient, jsonEvent, StreamNotFoundError } from "@eventstore/db-client";
import { Registry } from "prom-client";
import { catchUp, replaceableLog, silent, withNotes } from "#harness/audited-log.js";
import { startEventStore } from "#harness/eventstore.js";
import { startProxy } from "#harness/proxy.js";
import { tests, until } from "#harness/testing.js";
import { createReader } from "#infra/settings/setting.js";
import { readAuditSettings } from "../settings.js";
import { startMirror } from "./mirror.js";
import { NONE, Overtaken, openRemoteStore } from "./remote-store.js";

const test = tests();
const settingsOf = (env) => readAuditSettings(createReader(env)).mirror;
const [nats, esdb] = await Promise.all([replaceableLog(test), startEventStore()]);
const { url } = settingsOf({ ESDB_URL: esdb.url });
const client = EventStoreDBClient.connectionString(url);
test.after(() => client.dispose().then(esdb.stop));

let prefix: string;
const running = [];
test.before.each(() => {
  prefix = `test-${randomUUID()}:`;
});
test.after.each(() => Promise.all(running.splice(0).map((mirror) => mirror.stop())));

function mirrorOf({ log }, settings = {}) {
  const mirror = startMirror({ url, prefix, log, logger: silent, metrics: { registry: new Registry() }, ...settings });
  running.push(mirror);
  return mirror;
}
const current = (mirror) => until("the mirror is current", () => mirror.health().details === "0 commits behind");
const diverged = (mirror) => until("the mirror has diverged", () => /diverged/.test(mirror.health().details));
const notes = (count, entities) =>
  Array.from({ length: count }, (_, n) => [`e${n % entities}`, { n }, { n, second: true }]);

async function eventsIn(stream) {
  try {
    return (await client.readStream(prefix + stream).toArray()).map(({ event }) => event);
  } catch (error) {
    if (error instanceof StreamNotFoundError) return [];
    throw error;
  }
}

/** Each entity's stream has the log's events, once each and in order. */
async function assertMirrored(log) {
  const streams = new Map();
  for (const { stream, events } of log.map(({ bytes }) => JSON.parse(bytes)))
    streams.set(stream, [...(streams.get(stream) ?? []), ...events]);
  for (const [stream, events] of streams) {
    assert.deepEqual(
      (await eventsIn(stream)).map(({ id, type, data, revision }) => [id, type, data, Number(revision)]),
      events.map(({ id, type, data }, revision) => [id, type, data, revision]),
    );
  }
}

test("an append at any revision but the stream's own is refused", async () => {
  const remote = openRemoteStore({ url, prefix });
  const append = (revision) => remote.append("a", revision, [{ id: randomUUID(), type: "A", data: {} }]);
  assert.deepEqual([await append(NONE), await append(0)], [0, 1]);
  for (const revision of [NONE, 0, 2]) await assert.rejects(append(revision), Overtaken);
  await remote.close();
});

test("each entity gets a stream with the same events and ids, history first and then live", async () => {
  const large = Array.from({ length: 3 }, () => [
    "large",
    { text: "x".repeat(300_000) },
    { text: "é".repeat(150_000) },
  ]);
  let log = withNotes([], [...notes(20, 3), ['$odd/ "id" é', {}], ...large]);
  const store = await nats.replaceWith(log);
  const mirror = mirrorOf(store);
  await current(mirror);
  log = withNotes(log, notes(10, 5));
  await catchUp(store, log);
  await store.broker.jetstream.publish("events.note.e0", "no commit");
  await store.log.reached(log.length + 1);
  await current(mirror);
  await assertMirrored(log);
  const [{ metadata }] = await eventsIn("note/e1");
  const { cursor } = (await store.log.at(2)).events[0];
  assert.deepEqual(metadata, {
    cursor,
    version: 1,
    time: "1970-01-01T00:00:00.000Z",
    actor: "test",
    $correlationId: "story",
  });
});

test("two copies that are stopped and started while the log grows leave no gap and no repeat", async () => {
  let log = withNotes([], notes(40, 20));
  const store = await nats.replaceWith(log);
  mirrorOf(store);
  for (let round = 0; round < 6; round++) {
    mirrorOf(store);
    log = withNotes(log, notes(15, 25));
    await catchUp(store, log);
    await running.shift().stop();
  }
  await current(running[0]);
  await assertMirrored(log);
});

const direct = /^esdb:\/\/(127\.0\.0\.1|localhost):(\d+)\?tls=false$/.exec(url);
test.needing(
  { missing: direct ? undefined : "ESDB_URL is not on loopback without TLS" },
  "a link that breaks in the middle of appends is shown, and loses nothing",
  async () => {
    const proxy = await startProxy(`http://127.0.0.1:${direct[2]}`);
    let log = withNotes([], notes(30, 30));
    const store = await nats.replaceWith(log);
    const mirror = mirrorOf(store, { url: `${proxy.url.replace("http", "esdb")}?tls=false` });
    await until("some are mirrored", async () => (await eventsIn("note/e29")).length > 0);
    proxy.cut(true);
    log = withNotes(log, notes(30, 30));
    await catchUp(store, log);
    await until("it is shown", () => /cannot be written/.test(mirror.health().details));
    proxy.cut();
    await current(mirror);
    await assertMirrored(log);
    await running.pop().stop();
    proxy.close();
  },
);

test("a restored log goes on with a mirror that is behind it, and never writes to one that is ahead", async () => {
  const backup = withNotes([], notes(6, 2));
  const lost = withNotes(backup, [["e0", { lost: true }]]);
  async function mirrorUntil(log, outcome, logId) {
    await outcome(mirrorOf(await nats.replaceWith(log, logId)));
    await running.pop().stop();
  }
  await mirrorUntil(backup.slice(0, 4), current);
  await mirrorUntil(lost, current);
  const regrown = withNotes(backup, notes(4, 4).slice(1));
  await mirrorUntil(backup, diverged);
  await mirrorUntil(regrown, diverged);
  await mirrorUntil(lost, diverged, "99999999");
  await assertMirrored(lost);
  prefix = `again-${prefix}`;
  await mirrorUntil(regrown, current);
  await assertMirrored(regrown);
});

test("an event that something else appends to an entity's stream stops the mirror", async () => {
  const log = withNotes([], notes(2, 1));
  const store = await nats.replaceWith(log.slice(0, 1));
  const mirror = mirrorOf(store);
  await current(mirror);
  await openRemoteStore({ url, prefix }).append("note/e0", 1, [jsonEvent({ type: "Foreign", data: {} })]);
  await catchUp(store, log);
  await diverged(mirror);
  assert.equal((await eventsIn("note/e0")).at(-1).type, "Foreign");
});

test("KurrentDB's scheme is taken, and a wrong ESDB_URL is refused without its password", () => {
  assert.equal(settingsOf({ ESDB_URL: "KurrentDB+Discover://a:1,b:2" }).url, "esdb+discover://a:1,b:2");
  for (const ESDB_URL of [
    "http://admin:hunter2@host",
    "esdb://admin:hunter2@host:port",
    "esdb://admin:hunter2@host?tls",
  ]) {
    assert.throws(
      () => openRemoteStore(settingsOf({ ESDB_URL })),
      ({ message }) => message.startsWith("ESDB_URL must be") && !message.includes("hunter2"),
    );
  }
});

test.run();
