import type { BlobNames } from "#domain/blob-names.js";
import { Refusal } from "#domain/decision.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { durableBuckets, readBucket } from "#infra/event-log/log/copying.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { encodeFrames } from "#infra/event-log/log/message-frames.js";
import { formatTime } from "#infra/input/time.js";
import { namedBlobs } from "../../blobs/named-blobs.js";
import { type FaultyBlob, MAX_LISTED_FAULTS } from "../../blobs/schemas.js";
import { type BlobCopier, type BlobPart, createBlobCopier } from "./blob-copier.js";
import { type BucketPage, MANIFEST, type Manifest, SUMMARY, type Summary } from "./format.js";

/** Rounds get shorter, down to a few milliseconds, so one of them falls between two deletions long before this. */
const MAX_ROUNDS = 500;

export type Part = { name: string; bytes: Buffer } | BlobPart;

export interface Sources {
  store: Pick<EventStore, "broker" | "log">;
  blobs: Pick<Blobs, "list" | "openUnchecked" | "sizeOf" | "faultOf">;
  blobNames: readonly BlobNames[];
}

/**
 * The parts of a backup, taken while the server works and holding nothing up.
 *
 * A blob is stored before the event that names it, and removed only after an event of a type that ends in `Deleted`.
 * So the blobs are copied first. Then a round picks the log's head, and copies the buckets' changes and the blobs that
 * the newest commits name. If one of those is gone and a deletion lies past that head, the head still needs the blob,
 * and another round moves on to take the deletion in. The log is copied last, up to the head of the last round.
 */
export async function* partsOf(manifest: Manifest, sources: Sources): AsyncGenerator<Part> {
  const { store, blobs } = sources;
  const { log } = store;
  const summary = { time: "", position: await log.head() };
  const bucketChanges = changesOfBuckets(store);
  const copier = createBlobCopier(blobs);

  yield jsonPart(MANIFEST, manifest);
  for await (const blob of blobs.list()) yield* copier.copy(blob);

  for (let round = 1; ; round++) {
    const after = summary.position;
    // Before the head is picked, for secrets that are about to go, and after it, for those that have just come.
    yield* bucketChanges();
    summary.position = await log.head();
    summary.time = formatTime(Date.now());
    yield* bucketChanges();
    let isAnyGone = false;
    for await (const sha256 of hashesIn(log, after, summary.position)) {
      if (copier.stateOf(sha256)) continue;
      const sizeBytes = await blobs.sizeOf(sha256);
      if (sizeBytes === undefined || !(yield* copier.copy({ sha256, sizeBytes }))) isAnyGone = true;
    }
    if (!isAnyGone || !(await hasDeletionAfter(log, summary.position))) break;
    if (round === MAX_ROUNDS)
      throw new Refusal("unavailable", "Files are being deleted faster than a backup can follow.");
  }

  const faults = yield* faultsOf(sources, copier, summary.position);

  for await (const page of log.readStored({ after: 0, upTo: summary.position }))
    yield { name: `log/${String(page[0]?.sequence).padStart(15, "0")}`, bytes: encodeFrames(page) };
  // The copying may be what brought a loss to light.
  log.guard.throwIfHalted();
  yield jsonPart(SUMMARY, { ...summary, blobs: copier.count, ...faults } satisfies Summary);
}

/** Holds what was copied against what the log names. A blob that has been put back meanwhile is copied now. */
async function* faultsOf(
  { store, blobs, blobNames }: Sources,
  copier: BlobCopier,
  position: number,
): AsyncGenerator<Part, Pick<Summary, "blob_faults" | "faulty_blobs">> {
  const faulty: FaultyBlob[] = [];
  let count = 0;
  for await (const page of namedBlobs(store.log, blobNames, position)) {
    for (const { sha256, what } of page) {
      if (copier.stateOf(sha256) === "whole") continue;
      // It also raises the server's own alarm.
      const isRepaired = (await blobs.faultOf(sha256)) === undefined;
      const sizeBytes = isRepaired && !copier.stateOf(sha256) ? await blobs.sizeOf(sha256) : undefined;
      if (sizeBytes !== undefined) yield* copier.copy({ sha256, sizeBytes });
      const state = copier.stateOf(sha256) ?? "missing";
      if (state !== "whole" && ++count <= MAX_LISTED_FAULTS) faulty.push({ sha256, fault: state, what });
    }
  }
  return { blob_faults: count, faulty_blobs: faulty };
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
