// The index as it is stored: a chain of segments, each under the commit that it follows. Every process cuts the log at
// the same places and so makes the same segments, and none has to wait for another or to know of it.
import { hash } from "node:crypto";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Commit } from "../log/commit.js";
import type { Mark } from "../log/cursor.js";
import type { Bucket } from "../nats/buckets.js";

/** A segment ends with the commit that reaches one of these. A start reads the log from the last segment on. */
const MOST = { facts: 8192, commits: 8192, logBytes: 8 * 2 ** 20 };
const DIGEST_BYTES = 32;
const [HASH_BYTES, SEQUENCE_BYTES] = [6, 6];
const ENTRY_BYTES = HASH_BYTES + SEQUENCE_BYTES;
/** The digest of all that follows it, then the last commit's hash and sequence. The entries come after. */
const HEAD_BYTES = 2 * DIGEST_BYTES + SEQUENCE_BYTES;

export interface Segment {
  after: Mark;
  upTo: Mark;
  /** One of each for every fact. */
  keyHashes: number[];
  sequences: number[];
}

export interface Segments {
  /** Undefined if there is none, or it is damaged. */
  load(after: Mark): Promise<Segment | undefined>;
  save(segment: Segment): Promise<void>;
  clear(): Promise<void>;
}

/**
 * Other versions of the aggregates have a chain of their own. While a cluster is upgraded, an older process reads events
 * whose facts it does not know, and a newer one that started from its segments would lack them for good.
 */
export function segmentsIn(bucket: Bucket, aggregates: Aggregate<unknown, DomainEvent>[]): Segments {
  const versions = aggregates
    .filter(({ factsOf }) => factsOf)
    .map(({ kind, stateVersion }) => `${kind} ${stateVersion}`);
  const chain = versions.sort().join();
  const keyOf = ({ sequence, hash }: Mark): string => `${chain} after ${sequence} ${hash}`;
  return {
    async load(after) {
      const entry = await bucket.get(keyOf(after));
      return entry && decode(after, entry.value);
    },
    save: (segment) => bucket.put(keyOf(segment.after), encode(segment)),
    clear: bucket.clear,
  };
}

/** Gathers the commits that follow `after` into segments. */
export class SegmentBuilder {
  #open: Segment;
  #logBytes = 0;

  constructor(after: Mark) {
    this.#open = emptyAfter(after);
  }

  /** The last commit that it was given. */
  get upTo(): Mark {
    return this.#open.upTo;
  }

  /** Gives the segment, if this commit ends one. */
  add({ sequence, hash, sizeBytes }: Commit, keyHashes: number[]): Segment | undefined {
    const segment = this.#open;
    for (const keyHash of keyHashes) {
      segment.keyHashes.push(keyHash);
      segment.sequences.push(sequence);
    }
    segment.upTo = { sequence, hash };
    this.#logBytes += sizeBytes;
    const commits = sequence - segment.after.sequence;
    if (segment.keyHashes.length < MOST.facts && commits < MOST.commits && this.#logBytes < MOST.logBytes)
      return undefined;
    this.#open = emptyAfter(segment.upTo);
    this.#logBytes = 0;
    return segment;
  }
}

const emptyAfter = (after: Mark): Segment => ({ after, upTo: after, keyHashes: [], sequences: [] });
const digestOf = (bytes: Buffer): Buffer => hash("sha256", bytes.subarray(DIGEST_BYTES), "buffer");

function encode({ upTo, keyHashes, sequences }: Segment): Buffer {
  const bytes = Buffer.alloc(HEAD_BYTES + keyHashes.length * ENTRY_BYTES);
  bytes.write(upTo.hash, DIGEST_BYTES, "hex");
  let at = bytes.writeUIntBE(upTo.sequence, 2 * DIGEST_BYTES, SEQUENCE_BYTES);
  for (const [index, keyHash] of keyHashes.entries()) {
    at = bytes.writeUIntBE(keyHash, at, HASH_BYTES);
    at = bytes.writeUIntBE(sequences[index] ?? 0, at, SEQUENCE_BYTES);
  }
  digestOf(bytes).copy(bytes);
  return bytes;
}

function decode(after: Mark, bytes: Buffer): Segment | undefined {
  if (!digestOf(bytes).equals(bytes.subarray(0, DIGEST_BYTES))) return undefined;
  const segment = emptyAfter(after);
  segment.upTo = {
    sequence: bytes.readUIntBE(2 * DIGEST_BYTES, SEQUENCE_BYTES),
    hash: bytes.toString("hex", DIGEST_BYTES, 2 * DIGEST_BYTES),
  };
  for (let at = HEAD_BYTES; at < bytes.length; at += ENTRY_BYTES) {
    segment.keyHashes.push(bytes.readUIntBE(at, HASH_BYTES));
    segment.sequences.push(bytes.readUIntBE(at + HASH_BYTES, SEQUENCE_BYTES));
  }
  return segment;
}
