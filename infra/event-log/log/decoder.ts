import { LRUCache } from "lru-cache";
import type { Logger } from "../../telemetry/logger.js";
import { type Commit, decodeCommit, type StoredMessage, type UpcastsOf } from "./commit.js";
import type { Store } from "./store.js";

const REMEMBERED_REASONS = 1000;

/**
 * Readers go on without the events of a message that is no commit. One that was only damaged on its way from a consumer
 * would be a gap that nobody sees, so the leader's copy has the last word.
 */
export interface Decoder {
  /** Undefined if it takes the leader's copy to tell. */
  now(message: StoredMessage): Commit | undefined;
  /** The leader's copy, if the log has one. */
  fetch(sequence: number): Promise<Commit | undefined>;
  /** For a message of which `now` could not tell. */
  confirm(message: StoredMessage): Promise<Commit>;
  page(messages: StoredMessage[]): Promise<Commit[]>;
}

export function createDecoder(store: Pick<Store, "logId" | "at">, upcastsOf: UpcastsOf, logger: Logger): Decoder {
  const reported = new LRUCache<string, true>({ max: REMEMBERED_REASONS });

  /** Once for each reason: while a cluster is upgraded, every new commit may have the same. */
  function report(commit: Commit): Commit {
    const reason = commit.unreadable?.reason;
    if (reason !== undefined && !reported.has(reason)) {
      reported.set(reason, true);
      logger.warn({ position: commit.sequence, reason }, "The log holds a message that this release cannot read");
    }
    return commit;
  }

  function now(message: StoredMessage): Commit | undefined {
    const commit = decodeCommit(store.logId, message, upcastsOf);
    return commit.unreadable?.newer === false ? undefined : report(commit);
  }

  async function fetch(sequence: number): Promise<Commit | undefined> {
    const message = await store.at(sequence);
    return message && report(decodeCommit(store.logId, message, upcastsOf));
  }

  async function confirm({ sequence }: StoredMessage): Promise<Commit> {
    const commit = await fetch(sequence);
    if (!commit) throw new Error(`NATS delivered commit ${sequence}, which its leader does not have`);
    if (!commit.unreadable) logger.warn({ position: sequence }, "A commit arrived damaged, and was fetched again");
    return commit;
  }

  async function page(messages: StoredMessage[]): Promise<Commit[]> {
    const commits: Commit[] = [];
    for (const message of messages) commits.push(now(message) ?? (await confirm(message)));
    return commits;
  }

  return { now, fetch, confirm, page };
}
