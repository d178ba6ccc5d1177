// A backup is a tar file with one line after its end. docs/operators/backup.md lists the entries.
import { createHmac } from "node:crypto";
import * as v from "valibot";
import { type Schema, wholeBetween } from "#infra/input/schema.js";
import { FaultyBlob } from "../../blobs/schemas.js";

export const FORMAT = 1;
export const MANIFEST = "fieldcast-backup.json";
export const SUMMARY = "summary.json";

export interface Manifest {
  format: number;
  version: string;
  log_id: string;
  /** That of the log's checkpoints. It derives from the first secret key. */
  public_key: string;
  /** Of the secret key in force. Where it is absent, that is the first. */
  secret_key_id?: string;
  secret_key?: string;
  admin_key?: string;
}

export interface Summary {
  /** When the log was at `position`. */
  time: string;
  position: number;
  blobs: number;
  /** How often the log names a blob that the backup lacks or holds damaged. Earlier releases did not look. */
  blob_faults?: number;
  faulty_blobs?: FaultyBlob[];
}

export const ManifestSchema: Schema<Manifest> = v.object({
  format: v.number(),
  version: v.string(),
  log_id: v.string(),
  public_key: v.string(),
  secret_key_id: v.optional(v.string()),
  secret_key: v.optional(v.string()),
  admin_key: v.optional(v.string()),
});

const Count = wholeBetween(0, Number.MAX_SAFE_INTEGER);
export const SummarySchema: Schema<Summary> = v.object({
  time: v.string(),
  position: Count,
  blobs: Count,
  blob_faults: v.optional(Count),
  faulty_blobs: v.optional(v.array(FaultyBlob)),
});

/** A bucket's subjects with their values in base64, oldest first. */
export type BucketPage = [subject: string, value: string][];
export const BucketPageSchema: Schema<BucketPage> = v.array(v.tuple([v.string(), v.string()]));

const SEAL = /^sha256 ([0-9a-f]{64}) hmac ([0-9a-f]{64})\n$/;
export const SEAL_BYTES = 142;

/** The digest is of all the bytes before this line. Only a holder of the secret key can make the rest fit it. */
export function sealOf(digest: string, keyFor: (purpose: string) => Buffer): string {
  return `sha256 ${digest} hmac ${createHmac("sha256", keyFor("backup seal")).update(digest).digest("hex")}\n`;
}

export function digestIn(seal: string): string | undefined {
  return SEAL.exec(seal)?.[1];
}
