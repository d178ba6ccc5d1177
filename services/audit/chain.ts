import { hash } from "node:crypto";
import { addTo, NO_SUMS, type Sums } from "#domain/audit/locator.js";
import type { StoredMessage } from "#infra/event-log/log/commit.js";

const NO_HASH = "0".repeat(64);

/** The log up to a position, in a few bytes. docs/auditors/README.md defines each part. */
export interface Chain {
  position: number;
  /** Of the commit at that position. */
  commitHash: string;
  runningHash: string;
  sums: Sums;
}

export function emptyChain(): Chain {
  return { position: 0, commitHash: NO_HASH, runningHash: NO_HASH, sums: [...NO_SUMS] };
}

/** Changes the chain in place. */
export function extend(chain: Chain, { sequence, subject, bytes }: StoredMessage): void {
  chain.position = sequence;
  chain.commitHash = hash("sha256", bytes);
  chain.runningHash = hash("sha256", `${chain.runningHash} ${sequence} ${subject} ${chain.commitHash}`);
  addTo(chain.sums, tokenOf(chain.commitHash));
}

/** The number that stands for a commit in the sums. */
export function tokenOf(commitHash: string): number {
  return Number.parseInt(commitHash.slice(0, 12), 16);
}
