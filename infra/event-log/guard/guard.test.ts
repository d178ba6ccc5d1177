import * as assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { lossesAggregate } from "#domain/audit/losses.js";
import { accept } from "#domain/decision.js";
import { silent } from "#harness/audited-log.js";
import { cutBefore, cutOut, flipBitOf } from "#harness/damaged-log.js";
import { type Running, run } from "#harness/processes.js";
import { SEED, seededRandom, temporaryFolder, tests, until } from "#harness/testing.js";
import { acceptLoss } from "#services/audit/accept-loss.js";
import { findNatsServer } from "../../embedded/nats-program.js";
import { freePort } from "../../process/ports.js";
import { createMetrics } from "../../telemetry/metrics.js";
import { FRESH } from "../entities/entities.js";
import { openEventStore } from "../event-store.js";
import { decodeClaim, encodeClaim } from "./claims.js";

const test = tests();
const program = findNatsServer(temporaryFolder(), silent);
const tally = {
  kind: "tally",
  stateVersion: 1,
  eventTypes: { Counted: true },
  initialState: () => ({ count: 0 }),
  evolve: (state) => void state.count++,
};
const count = ({ entities }, id) =>
  entities.execute(
    tally,
    id,
    { actor: "test", requestId: randomUUID() },
    { decide: () => accept({ type: "Counted" }), answer: (state) => state.count },
  );

const ends = [];
test.after.each(async () => {
  for (const end of ends.splice(0).reverse()) await end();
});

/** An outside NATS whose log has a commit for each of these entities, and the store that wrote them. */
async function written(entityIds = "ababab") {
  const [folder, port] = [temporaryFolder(), await freePort()];
  let process: Running;
  const nats = {
    folder,
    markFile: join(temporaryFolder(), "log-mark"),
    async start() {
      process = run(program, ["--jetstream", "--store_dir", folder, "--addr", "127.0.0.1", "--port", `${port}`]);
      await until("NATS is ready", () => process.output.stderr.includes("Server is ready"));
    },
    stop: (signal) => process.end(signal),
    async open(markFile) {
      const metrics = createMetrics();
      const options = {
        url: `nats://127.0.0.1:${port}`,
        replicas: 1,
        aggregates: [tally, lossesAggregate],
        logger: silent,
      };
      const store = await openEventStore({ ...options, metrics, markFile });
      ends.push(store.stop);
      return { ...store, gauge: async () => (await metrics.logDamaged.get()).values[0].value };
    },
    /** Does something to its files while it is stopped. */
    async meddle(signal, change) {
      await nats.stop(signal);
      change();
      await nats.start();
    },
    dropMarksBucket: () =>
      rmSync(join(folder, "jetstream/$G/streams/KV_fieldcast_marks"), { recursive: true, force: true }),
  };
  await nats.start();
  ends.push(() => nats.stop("SIGKILL"));
  const store = await nats.open(nats.markFile);
  for (const id of entityIds) await count(store, id);
  return { nats, store };
}

async function assertHalted(store, cause) {
  assert.match(await until("the guard stops it", () => store.log.guard.obstacle), cause);
  const head = await store.log.head();
  await assert.rejects(count(store, "new"), { kind: "unavailable", message: cause });
  assert.deepEqual([await store.gauge(), await store.log.head()], [1, head]);
}

for (const [what, signal, damage, cause] of [
  ["a bit of the last commit flips", "SIGKILL", (at) => flipBitOf(at, 6), /lacks commit 6: it ends at commit 5/],
  ["its tail is cut", "SIGKILL", (at) => cutBefore(at, 4), /lacks commits 4 to 6: it ends at commit 3/],
  ["its tail is cut after a clean stop", "SIGINT", (at) => cutBefore(at, 5), /lacks commits 5 to 6/],
  ["a commit is gone from its middle", "SIGKILL", (at) => cutOut(at, 3), /lacks commit 3\./],
  ["all of NATS's files are gone", "SIGKILL", (at) => rmSync(join(at, "jetstream"), { recursive: true }), /is gone/],
]) {
  test(`a log is stopped at its opening when ${what}`, async () => {
    const { nats, store } = await written();
    await store.stop();
    await nats.meddle(signal, () => {
      nats.dropMarksBucket();
      damage(nats.folder);
    });
    const opened = await nats.open(nats.markFile);
    assert.match(opened.log.guard.obstacle, cause);
    await assertHalted(opened, cause);
  });
}

for (const [where, sequence] of [
  ["in the middle of an entity", 3],
  ["at the end of an entity", 5],
  ["at the end of the log", 6],
]) {
  test(`a flipped bit ${where}, which NATS does not notice at its start, never leads to a wrong state`, async () => {
    const { nats, store } = await written();
    await store.stop();
    await nats.meddle("SIGINT", () => flipBitOf(nats.folder, sequence));
    const opened = await nats.open();
    // With the index out of the way, as it is for an old commit, only the entity itself can notice.
    await opened.index.stop();
    await assert.rejects(count(opened, sequence === 6 ? "b" : "a"), /lacks commit/);
    await assertHalted(opened, new RegExp(`lacks commit ${sequence}`));
  });
}

test("a process with no mark of its own learns from the others how far the log had come", async () => {
  const { nats, store } = await written();
  const marks = await store.broker.jetstream.views.kv("fieldcast_marks", { bindOnly: true });
  const says = async (key) => decodeClaim((await marks.get(key)).string())?.sequence === 6;
  await until("it is shared", async () => {
    for await (const key of await marks.keys()) if (await says(key)) return true;
  });
  await store.stop();
  await nats.meddle("SIGKILL", () => cutBefore(nats.folder, 6));
  await assertHalted(await nats.open(), /lacks commit 6/);
});

test("a log that is rewound under a running process takes no commit from it, and its peers are told", async () => {
  const { nats, store } = await written("ab");
  const copy = temporaryFolder();
  await nats.meddle("SIGINT", () => cpSync(nats.folder, copy, { recursive: true }));
  assert.deepEqual([await count(store, "a"), await store.gauge()], [2, 0], "a restart of NATS is no damage");
  const putBack = (from) => {
    rmSync(nats.folder, { recursive: true });
    cpSync(from, nats.folder, { recursive: true });
  };
  const whole = temporaryFolder();
  await nats.stop("SIGINT");
  cpSync(nats.folder, whole, { recursive: true });
  putBack(copy);
  const waiting = count(store, "b").catch(({ message }) => message);
  await nats.start();
  assert.match(await waiting, /lacks commit 3/);
  await assertHalted(store, /lacks commit 3/);
  await assertHalted(await nats.open(), /lacks commit 3/);
  assert.equal(await store.log.head(), 2);

  await nats.meddle("SIGINT", () => putBack(whole));
  await store.log.guard.mended;
  assert.equal(
    await count(await nats.open(nats.markFile), "a"),
    3,
    "the whole log opens again, with nothing to accept",
  );
});

test("a log that was rewound and has grown past the mark since is stopped too", async () => {
  const { nats, store } = await written();
  await store.stop();
  await nats.meddle("SIGKILL", () => {
    nats.dropMarksBucket();
    cutBefore(nats.folder, 6);
  });
  const unaware = await nats.open();
  for (const id of "cc") await count(unaware, id);
  await assertHalted(await nats.open(nats.markFile), /rewound and written again: its commit 6 is not/);
  await assertHalted(unaware, /rewound and written again/);
});

test("an acceptance that is cut off leaves the log stopped, and one that finishes frees every process", async () => {
  const { nats, store } = await written();
  await nats.meddle("SIGKILL", () => cutBefore(nats.folder, 5));
  await store.log.guard.halted;
  const acceptWith = (run) =>
    acceptLoss(
      store,
      [{ kind: "tally", run }],
      { actor: "test", requestId: randomUUID() },
      new AbortController().signal,
    );
  await assert.rejects(
    acceptWith(() => Promise.reject(new Error("cut off"))),
    /cut off/,
  );
  const peer = await nats.open();
  await assertHalted(peer, /has not finished. The event log lacks commits 5 to 6/);

  const { reports } = await acceptWith(async (entities, id) => (await count({ entities }, id)) === 3);
  assert.deepEqual(reports[0].entityIds, ["a", "b"]);
  await Promise.all([store, peer].map(({ log }) => log.guard.mended));
  await assert.rejects(count(store, "a"), { kind: "unavailable" }, "what it has in memory is of the lost history");
  const reopened = await nats.open(nats.markFile);
  assert.deepEqual([await count(reopened, "a"), await reopened.gauge()], [4, 0]);
});

test("a mark that is damaged, or is of the log in another NATS, stops nothing", async () => {
  const [one, other] = [await written(), await written("a")];
  await Promise.all([one.store.stop(), other.store.stop()]);
  const text = readFileSync(one.nats.markFile, "utf8");
  assert.equal(await count(await other.nats.open(one.nats.markFile), "a"), 2);
  writeFileSync(one.nats.markFile, text.replace('"sequence":6', '"sequence":7'));
  const opened = await one.nats.open(one.nats.markFile);
  assert.equal((await opened.entities.read(tally, "a", FRESH)).count, 3);
  assert.equal(decodeClaim(readFileSync(one.nats.markFile, "utf8")).sequence, 6);
});

test("a stored mark of format 1 is read, and with any bit flipped it is read rightly or not at all", () => {
  const stored = readFileSync("services/server/stored-logs/log-mark-1");
  const claim = decodeClaim(stored.toString());
  assert.deepEqual([claim.sequence, claim.epoch, claim.hash.length], [6, 0, 64]);
  assert.deepEqual(decodeClaim(encodeClaim(claim)), claim);
  const random = seededRandom(SEED);
  for (let round = 0; round < 500; round++) {
    const at = Math.floor(random() * stored.length);
    const flipped = stored.with(at, stored[at] ^ (1 << Math.floor(random() * 8)));
    assert.deepEqual(decodeClaim(Buffer.from(flipped).toString()) ?? claim, claim);
  }
});

test.run();
