import type { Readable } from "node:stream";
import { Refusal } from "#domain/decision.js";

/** Both ends are included. */
export interface ByteRange {
  start: number;
  end: number;
}

export interface StoredBlob {
  sha256: string;
  sizeBytes: number;
}

/** Bytes that are in a file on this machine, and not yet in the store. Call `keep` or `discard`. */
export interface StagedBlob extends StoredBlob {
  path: string;
  /** Once it resolves, the bytes are durable and any process can read them. */
  keep(): Promise<void>;
  discard(): Promise<void>;
}

export type Bytes = Uint8Array | AsyncIterable<Uint8Array>;

export const BLOB_FAULTS = ["missing", "damaged"] as const;
export type BlobFault = (typeof BLOB_FAULTS)[number];

/** The log names a blob that the store lacks, or holds with other bytes. Waiting does not help. */
export class LostBlob extends Refusal {
  constructor(detail: string) {
    super("unavailable", detail);
  }
}

/** The answer to a request for a file whose blob is gone. `what` begins the sentence. */
export function missingBlob(what: string, sha256: string): Refusal {
  const advice =
    "Send the same file again, or take it from a backup. Servers that share a log must share a blob store.";
  return new Refusal("not_found", `${what} is missing from the blob store, as blob ${sha256}. ${advice}`);
}

/** Large bytes, named by their SHA-256. A blob is stored whole or not at all, and storing it again repairs it. */
export interface Blobs {
  /** Streams the bytes to a file, so that they can be checked before they are kept. If the source fails, nothing is left. */
  stage(bytes: Bytes): Promise<StagedBlob>;
  put(bytes: Bytes): Promise<StoredBlob>;
  /**
   * For a blob that the log names. Undefined if it is missing, and a `LostBlob` if it is damaged. Damage in a large one
   * may show only on the way: the stream then fails before its last bytes. Of a range, only the blob's size is checked.
   */
  open(blob: string | StoredBlob, range?: ByteRange): Promise<Readable | undefined>;
  read(sha256: string): Promise<Buffer | undefined>;
  /** Reads all of a blob that the log names. */
  faultOf(sha256: string): Promise<BlobFault | undefined>;
  /** Whether this process's last read of it found a fault. */
  isKnownLost(sha256: string): boolean;
  /** Gives whatever is stored under that name, if anything is. */
  openUnchecked(sha256: string, range?: ByteRange): Promise<Readable | undefined>;
  delete(sha256: string): Promise<void>;
  /** Undefined if there is no such blob. */
  sizeOf(sha256: string): Promise<number | undefined>;
  /** Every blob that is there from the start of the listing to its end, and perhaps others. */
  list(): AsyncIterable<StoredBlob>;
}

/** Where blobs are stored: a folder or an S3 bucket. */
export interface BlobBackend extends Pick<Blobs, "delete" | "sizeOf" | "list"> {
  open: Blobs["openUnchecked"];
  /** May move the file. */
  take(path: string, blob: StoredBlob): Promise<void>;
}

/** A blob's name becomes part of a path, so nothing else may pass for one. */
export function checkedName(sha256: string): string {
  if (!/^[0-9a-f]{64}$/.test(sha256)) throw new Error(`"${sha256}" is no SHA-256.`);
  return sha256;
}

/** Whether the disk cannot read that part of a file, as opposed to the store being away. */
export function isUnreadable(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "EIO";
}
