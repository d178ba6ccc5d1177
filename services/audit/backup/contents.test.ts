import * as assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { catchUp, replaceableLog, withNotes } from "#harness/audited-log.js";
import { SEED, temporaryFolder, tests, until } from "#harness/testing.js";
import { openFolderBackend } from "#infra/blobs/folder-backend.js";
import { stagingFor } from "#infra/blobs/staging.js";
import { decodeFrames } from "#infra/event-log/log/message-frames.js";
import { keysFrom } from "#infra/secrets/sealing.js";
import { openCheckpoint } from "../../microscopes/rabbitmq/publisher.js";
import { archiveOf } from "./archive.js";
import { createBlobCopier } from "./blob-copier.js";
import { partsOf } from "./contents.js";

const test = tests();
const nats = await replaceableLog(test);
const store = await nats.replaceWith([]);
const blobs = await stagingFor(openFolderBackend(temporaryFolder()), temporaryFolder());
const secrets = await store.durableBucket("secrets");

let log = [];
const live = [];
const append = (type, data) => {
  log = withNotes(log, [["files", data]]);
  log.at(-1).bytes = Buffer.from(String(log.at(-1).bytes).replace("Noted", type));
  return catchUp(store, log);
};
/** As the server does it: a file and its secret before the event that names them, and their removal after. */
const STEPS = {
  async add() {
    const { sha256 } = await blobs.put(randomBytes(8));
    await secrets.put(sha256, sha256);
    await append("FileStored", { sha256, alsoHex: "f".repeat(64) });
    live.push(sha256);
  },
  removeNewest: () => remove(live.pop()),
  removeOldest: () => remove(live.shift()),
};
async function remove(sha256) {
  if (!sha256) return;
  await append("FileDeleted", { gone: `_${sha256}` });
  await Promise.all([blobs.delete(sha256), secrets.delete(sha256)]);
}

test("whatever is stored and deleted between any two steps of a backup, it has all that its log needs", async () => {
  const steps = fc.array(fc.array(fc.constantFrom("add", "add", "removeNewest", "removeOldest"), { maxLength: 2 }), {
    minLength: 10,
    maxLength: 16,
  });
  const property = fc.asyncProperty(steps, async (script) => {
    while (live.length > 2) await STEPS.removeOldest();
    const meddle = async () => {
      for (const step of script.pop() ?? []) await STEPS[step]();
    };
    const meddling =
      (call) =>
      (...args) =>
        meddle().then(() => call(...args));
    const sources = {
      store: { broker: store.broker, log: { ...store.log, head: meddling(store.log.head) } },
      blobs: { ...blobs, openUnchecked: meddling(blobs.openUnchecked), sizeOf: meddling(blobs.sizeOf) },
      blobNames: [],
    };
    const [files, values, needed] = [new Set(), new Set(), new Set()];
    const atStart = log.length;
    let position = 0;
    for await (const { name, bytes, stream, sizeBytes } of partsOf({}, sources)) {
      if (stream && (await buffer(stream)).length === sizeBytes) files.add(name.split("/")[2]);
      if (name.startsWith("buckets/")) for (const [, value] of JSON.parse(bytes)) values.add(atob(value));
      if (!name.startsWith("log/")) continue;
      for (const commit of (await Readable.from(decodeFrames(Readable.from([bytes]))).toArray()).flat()) {
        const [{ data }] = JSON.parse(commit.bytes).events;
        assert.equal(commit.sequence, ++position);
        if (data.sha256) needed.add(data.sha256);
        else needed.delete(data.gone.slice(1));
      }
    }
    assert.ok(position >= atStart);
    assert.deepEqual(
      [...needed].filter((sha256) => !files.has(sha256) || !values.has(sha256)),
      [],
    );
  });
  await fc.assert(property, { seed: SEED, numRuns: 12, endOnFailure: true });
});

test("every durable bucket is taken, whichever role made it, and no derived one", async () => {
  for (const bucket of [await store.durableBucket("of_a_later_release"), await store.derivedBucket("cache")])
    await bucket.put("a", "b");
  await secrets.put("a", "b");
  const buckets = new Set();
  for await (const { name } of partsOf({}, { store, blobs, blobNames: [] }))
    if (name.startsWith("buckets/")) buckets.add(name.split("/")[1]);
  assert.deepEqual([...buckets].sort(), ["of_a_later_release", "secrets"]);
});

test("a file that the disk cannot read to its end is saved as damaged, and the backup goes on", async () => {
  const blob = { sha256: "a".repeat(64), sizeBytes: 100_000 };
  async function* badSector() {
    yield Buffer.alloc(10, 1);
    throw Object.assign(new Error("i/o error"), { code: "EIO" });
  }
  const copier = createBlobCopier({ openUnchecked: async () => Readable.from(badSector()) });
  for await (const { stream } of copier.copy(blob)) assert.equal((await buffer(stream)).length, blob.sizeBytes);
  assert.deepEqual([copier.count, copier.stateOf(blob.sha256)], [1, "damaged"]);
});

test("a source that fails gives no seal, and a reader that leaves frees the source", async () => {
  async function* parts(stream, sizeBytes) {
    try {
      yield { name: "blob", sizeBytes, stream };
    } finally {
      freed += 1;
    }
  }
  let freed = 0;
  const archive = (...args) => archiveOf(parts(...args), keysFrom("secret"));
  await assert.rejects(buffer(archive(Readable.from([Buffer.alloc(5)]), 6)), /Size mismatch/);
  await assert.rejects(
    buffer(
      archive(
        new Readable({
          read() {
            this.destroy(new Error("S3 is away"));
          },
        }),
        6,
      ),
    ),
    /S3 is away/,
  );
  let chunks = 0;
  const endless = new Readable({
    read() {
      chunks += 1;
      this.push(Buffer.alloc(65_536));
    },
  });
  let taken = 0;
  for await (const _ of archive(endless, 2 ** 32)) if (++taken === 5) break;
  await until("all three are freed", () => freed === 3 && endless.destroyed);
  assert.ok(chunks < 50, "it reads no further ahead than its reader");
});

test("the RabbitMQ bridge does not go on from a position that the restored log does not share", async () => {
  const backup = withNotes(
    [],
    [
      ["a", {}],
      ["a", {}],
    ],
  );
  const lost = await nats.replaceWith(
    withNotes(backup, [
      ["a", {}],
      ["a", {}],
    ]),
  );
  const mark = await lost.log.at(3);
  const restored = await nats.replaceWith(backup);
  const bucket = await restored.durableBucket("rabbitmq");
  await (await openCheckpoint(restored.log, bucket, "events")).write(mark);
  assert.equal(await (await openCheckpoint(restored.log, bucket, "events")).read(), 2);
});

test.run();
