import * as v from "valibot";
import { BLOB_FAULTS } from "#infra/blobs/blobs.js";
import type { Infer } from "#infra/input/schema.js";

/** Beyond this many, faulty blobs are only counted. */
export const MAX_LISTED_FAULTS = 100_000;

export type FaultyBlob = Infer<typeof FaultyBlob>;
export const FaultyBlob = v.object({ sha256: v.string(), fault: v.picklist(BLOB_FAULTS), what: v.string() });

/** A line of `GET /audit/blobs`. */
export type BlobProgress = Infer<typeof BlobProgress>;
export const BlobProgress = v.object({
  checked: v.number(),
  /** Those found since the line before. */
  faulty: v.array(FaultyBlob),
  done: v.boolean(),
});
