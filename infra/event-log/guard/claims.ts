import * as v from "valibot";
import { hashOf } from "../log/commit.js";

/** The layout of a stored claim, which docs/developers/event-log.md describes. */
const FORMAT = 1;
const CHECKSUM_DIGITS = 16;

/** Somebody's word that the log once held a commit. */
export type Claim = v.InferOutput<typeof Claim>;
const Claim = v.object({
  /** Who says so, in words that fit into a sentence: "the mark in the data folder". */
  witness: v.string(),
  logId: v.string(),
  epoch: v.number(),
  sequence: v.number(),
  /** Without it, any message at that position will do. */
  hash: v.optional(v.string()),
  /** Stands for the NATS that held the log. */
  source: v.optional(v.string()),
});
const Stored = v.pipe(v.string(), v.parseJson(), v.object({ format: v.literal(FORMAT), ...Claim.entries }));

const checksumOf = (text: string): string => hashOf(Buffer.from(text)).slice(0, CHECKSUM_DIGITS);

/** With a checksum, since a claim that is itself damaged must not stop a log that is whole. */
export function encodeClaim(claim: Claim): string {
  const text = JSON.stringify({ format: FORMAT, ...claim });
  return `${checksumOf(text)} ${text}`;
}

/** Undefined if it is damaged, or of another format. */
export function decodeClaim(stored: string): Claim | undefined {
  const text = stored.slice(CHECKSUM_DIGITS + 1).trimEnd();
  const { success, output } = v.safeParse(Stored, text);
  if (!success || !stored.startsWith(`${checksumOf(text)} `)) return undefined;
  const { format: _, ...claim } = output;
  return claim;
}
