import type { Readable } from "node:stream";
import { Refusal } from "#domain/decision.js";
import type { Blobs, StoredBlob } from "#infra/blobs/blobs.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { durableBuckets, readBucket } from "#infra/event-log/log/copying.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { encodeFrames } from "#infra/event-log/log/message-frames.js";
import { formatTime } from "#infra/input/time.js";
import { type BucketPage, MANIFEST, type Manifest, SUMMARY, type Summary } from "./format.js";

/** Rounds get shorter, down to a few milliseconds, so one of them falls between two deletions long before this. */
const MAX_ROUNDS = 500;

export type Part = { name: string; bytes: Buffer } | { name: string; sizeBytes: number; stream: Readable };

export interface Sources {
  store: Pick<EventStore, "broker" | "log">;
  blobs: Pick<Blobs, "list" | "open" | "sizeOf">;
}

/**
 * The parts of a backup, taken while the server works and holding nothing up.
 *
 * A blob is stored before the event that names it, and removed only after an event of a type that ends in `Deleted`.
 * So the blobs are copied first. Then a round picks the log's head, and copies the buckets' changes and the blobs that
 * the newest commits name. If one of those is gone and a deletion lies past that head, the head still needs the blob,
 * and another round moves on to take the deletion in. The log is copied last, up to the head of the last round.
 */
export async function* partsOf(manifest: Manifest, { store, blobs }: Sources): AsyncGenerator<Part> {
  const { log } = store;
  const summary: Summary = { time: "", position: await log.head(), blobs: 0 };
  const bucketChanges = changesOfBuckets(store);
  async function* copy({ sha256, sizeBytes }: StoredBlob): AsyncGenerator<Part, boolean> {
    const stream = await blobs.open(sha256);
    if (!stream) return false;
    summary.blobs += 1;
    try {
      yield { name: `blobs/${sha256.slice(0, 2)}/${sha256}`, sizeBytes, stream };
    } finally {
      stream.destroy();
    }
    return true;
  }

  yield jsonPart(MANIFEST, manifest);
  for await (const blob of blobs.list()) yield* copy(blob);

  const copied = new Set<string>();
  for (let round = 1; ; round++) {
    const after = summary.position;
    // Before the head is picked, for secrets that are about to go, and after it, for those that have just come.
    yield* bucketChanges();
    summary.position = await log.head();
    summary.time = formatTime(Date.now());
    yield* bucketChanges();
    let isAnyGone = false;
    for await (const sha256 of hashesIn(log, after, summary.position)) {
      if (copied.has(sha256)) continue;
      const sizeBytes = await blobs.sizeOf(sha256);
      if (sizeBytes !== undefined && (yield* copy({ sha256, sizeBytes }))) copied.add(sha256);
      else isAnyGone = true;
    }
    if (!isAnyGone || !(await hasDeletionAfter(log, summary.position))) break;
    if (round === MAX_ROUNDS)
      throw new Refusal("unavailable", "Files are being deleted faster than a backup can follow.");
  }

  for await (const page of log.readStored({ after: 0, upTo: summary.position }))
    yield { name: `log/${String(page[0]?.sequence).padStart(15, "0")}`, bytes: encodeFrames(page) };
  // The copying may be what brought a loss to light.
  log.guard.throwIfHalted();
  yield jsonPart(SUMMARY, summary);
}

function jsonPart(name: string, value: unknown): Part {
  return { name, bytes: Buffer.from(JSON.stringify(value)) };
}

/**
 * Each call gives what was written since the call before. A secret that is deleted meanwhile stays: the backup's head
 * may still need it, and the log alone says which keys and passwords count.
 */
function changesOfBuckets({ broker }: Sources["store"]): () => AsyncGenerator<Part> {
  const positions = new Map<string, number>();
  return async function* () {
    for (const bucket of await durableBuckets(broker)) {
      for await (const entries of readBucket(broker, bucket, positions.get(bucket) ?? 0)) {
        const last = entries.at(-1)?.sequence ?? 0;
        positions.set(bucket, last);
        const page: BucketPage = entries.flatMap(({ subject, bytes, isRemoval }) =>
          isRemoval ? [] : [[subject, Buffer.from(bytes).toString("base64")]],
        );
        yield jsonPart(`buckets/${bucket}/${last}.json`, page);
      }
    }
  };
}

/** Whatever could be a blob's name, so that a new kind of event needs no change here. */
async function* hashesIn(log: EventLog, after: number, upTo: number): AsyncGenerator<string> {
  for await (const page of log.read({ after, upTo })) {
    const data = JSON.stringify(page.flatMap(({ events }) => events.map(({ body }) => body)));
    yield* new Set(data.match(/\b[0-9a-f]{64}\b/g));
  }
}

async function hasDeletionAfter(log: EventLog, after: number): Promise<boolean> {
  for await (const page of log.read({ after, upTo: await log.head() }))
    if (page.some(({ events }) => events.some(({ body }) => body.type.endsWith("Deleted")))) return true;
  return false;
}
