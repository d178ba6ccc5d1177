import * as assert from "node:assert/strict";
import { catchUp, replaceableLog, silent, withNotes } from "#harness/audited-log.js";
import { tests, until } from "#harness/testing.js";
import { keysFrom } from "#infra/secrets/sealing.js";
import { emptyChain } from "./chain.js";
import { signerFrom } from "./checkpoint.js";
import { createNotary } from "./notary.js";
import { createSelfCheck } from "./self-check.js";

const test = tests();
const nats = await replaceableLog(test);
const signer = signerFrom(keysFrom("secret"));
const LOG = withNotes(
  [],
  [..."abcabcabd"].map((entityId, n) => [entityId, { n }]),
);
const edited = (log, at) =>
  log.with(at, { ...log[at], bytes: Buffer.from(String(log[at].bytes).replace('"test"', '"else"')) });

/** A server that starts on these commits, and finds this checkpoint in its bucket. */
async function serverOn(commits, stored) {
  const store = await nats.replaceWith(commits);
  const bucket = await store.derivedBucket("audit");
  if (stored) await bucket.put("checkpoint", typeof stored === "string" ? stored : JSON.stringify(stored));
  const server = { store, read: 0 };
  async function* readStored(range) {
    for await (const page of store.log.readStored(range)) {
      server.read += page.length;
      yield page;
    }
  }
  const options = {
    log: { ...store.log, readStored },
    bucket,
    signer,
    logger: silent,
    stopped: new AbortController().signal,
  };
  const notary = createNotary(options);
  const check = createSelfCheck({ ...options, notary });
  const checked = () => until("the check ends", () => check().then((state) => state.status !== "running" && state));
  return Object.assign(server, { notary, checked, restarted: () => createNotary(options) });
}

const truth = await (await serverOn(LOG)).notary.sign();

test("a checkpoint costs only the commits since the last, also after a restart, and is the same as a whole pass gives", async () => {
  const server = await serverOn(LOG.slice(0, 6));
  await server.notary.sign();
  await catchUp(server.store, LOG);
  server.read = 0;
  const checkpoint = await server.restarted().sign();
  assert.deepEqual([checkpoint.running_hash, checkpoint.sums, server.read], [truth.running_hash, truth.sums, 4]);
});

test("a stored checkpoint that the server did not sign for this log is not built on", async () => {
  const lie = { ...emptyChain(), position: truth.position, commitHash: truth.commit_hash };
  for (const stored of [
    "not JSON",
    { ...truth, running_hash: "1".repeat(64) },
    signerFrom(keysFrom("another")).sign(truth.log_id, lie, truth.time),
    signer.sign("99999999", lie, truth.time),
  ]) {
    assert.equal((await (await serverOn(LOG, stored)).notary.sign()).running_hash, truth.running_hash);
  }
});

test("a commit that is changed in NATS is never signed for, and the server's own check names it", async () => {
  // No later commit of its entity vouches for this one.
  const server = await serverOn(edited(LOG, 7), truth);
  await catchUp(server.store, withNotes(LOG, [["d", {}]]));
  const { status, finding, total } = await server.checked();
  assert.deepEqual([status, finding.kind, finding.position, total], ["failed", "changed", 8, 10]);
});

test("a log that was cut, or whose last signed commit is another, gets no new checkpoint", async () => {
  for (const [log, kind, position] of [
    [LOG.slice(0, 5), "cut", 6],
    [edited(LOG, 8), "changed", 9],
  ]) {
    const server = await serverOn(log, truth);
    await assert.rejects(server.notary.sign(), /no longer holds commit 9/);
    const { finding, checkpoint } = await server.checked();
    assert.deepEqual([finding.kind, finding.position, checkpoint], [kind, position, truth]);
  }
});

test("a message that NATS has lost is named, whether it was signed for or not", async () => {
  for (const stored of [truth, undefined]) {
    const { finding } = await (await serverOn(LOG.toSpliced(5, 1), stored)).checked();
    assert.deepEqual([finding.kind, finding.position], ["removed", 6]);
  }
});

test("callers of the server's check share one pass", async () => {
  const server = await serverOn(LOG, truth);
  const states = await Promise.all(Array.from({ length: 20 }, server.checked));
  assert.deepEqual([new Set(states).size, states[0].status, states[0].checked, server.read], [1, "passed", 9, 10]);
});

test.run();
