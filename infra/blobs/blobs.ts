import type { Readable } from "node:stream";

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

/** Large bytes, named by their SHA-256. A blob is whole or absent, and never changes. */
export interface Blobs {
  /** Streams the bytes to a file, so that they can be checked before they are kept. If the source fails, nothing is left. */
  stage(bytes: Bytes): Promise<StagedBlob>;
  put(bytes: Bytes): Promise<StoredBlob>;
  /** Undefined if there is no such blob. */
  open(sha256: string, range?: ByteRange): Promise<Readable | undefined>;
  read(sha256: string): Promise<Buffer | undefined>;
  delete(sha256: string): Promise<void>;
  /** Undefined if there is no such blob. */
  sizeOf(sha256: string): Promise<number | undefined>;
  /** Every blob that is there from the start of the listing to its end, and perhaps others. */
  list(): AsyncIterable<StoredBlob>;
}

/** Where blobs are stored: a folder or an S3 bucket. */
export interface BlobBackend extends Pick<Blobs, "open" | "delete" | "sizeOf" | "list"> {
  /** May move the file. */
  take(path: string, blob: StoredBlob): Promise<void>;
}

/** A blob's name becomes part of a path, so nothing else may pass for one. */
export function checkedName(sha256: string): string {
  if (!/^[0-9a-f]{64}$/.test(sha256)) throw new Error(`"${sha256}" is no SHA-256.`);
  return sha256;
}
