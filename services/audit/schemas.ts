import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { type Infer, type Schema, wholeBetween } from "#infra/input/schema.js";

/** Begins the 503 that a client should wait out. Clients of every release look for it, so it never changes. */
export const STILL_HASHING = "The log is being hashed";

const hex = (digits: number): Schema<string, string> =>
  v.pipe(v.string(), v.toLowerCase(), v.regex(new RegExp(`^[0-9a-f]{${digits}}$`), `must be ${digits} hex digits`));
const Count = wholeBetween(0, 2 ** 48);

/** A document that auditors keep, so it has their spelling in every layer. */
export type Checkpoint = Infer<typeof Checkpoint>;
export const Checkpoint = named(
  "Checkpoint",
  v.strictObject({
    format: v.literal(1),
    log_id: hex(8),
    position: Count,
    commit_hash: hex(64),
    running_hash: hex(64),
    sums: v.strictTuple([Count, Count, Count]),
    time: v.pipe(v.string(), v.regex(/^[!-~]{1,40}$/, "must be a time")),
    public_key: hex(64),
    signature: hex(128),
  }),
);

export type Finding = Infer<typeof Finding>;
export const Finding = v.object({
  kind: v.picklist(["changed", "removed", "inserted", "moved", "cut", "rewritten", "signature", "other_log"]),
  /** The first commit that is not as it was, where that can be known. */
  position: v.nullable(Whole),
  message: v.string(),
});

export type CheckState = Infer<typeof CheckState>;
export const CheckState = named(
  "Verification",
  v.object({
    /** `unavailable` says nothing about the log: it could not be read. */
    status: v.picklist(["running", "passed", "failed", "unavailable"]),
    message: v.string(),
    /** The commits checked so far. */
    checked: Whole,
    total: Whole,
    started_at: Timestamp,
    finished_at: v.nullable(Timestamp),
    /** Until then this result is the answer. */
    next_check_at: v.nullable(Timestamp),
    finding: v.nullable(Finding),
    checkpoint: v.nullable(Checkpoint),
  }),
);
