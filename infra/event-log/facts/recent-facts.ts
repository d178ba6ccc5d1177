import { addUnder } from "#domain/lists.js";
import type { Mark } from "../log/cursor.js";
import { byHash } from "./run-pages.js";
import type { Addition } from "./run-writing.js";

/** They are stored as a run once they reach one of these. A start reads the log from the last run on. */
const MOST = { facts: 8192, commits: 8192, logBytes: 8 * 2 ** 20 };

export interface IndexedCommit extends Mark {
  sizeBytes: number;
  keyHashes: number[];
  /** False if it has facts that this process cannot know, and must not vouch for. Each start then meets it again. */
  isReadable: boolean;
}

/** The facts of the commits that follow the last run. */
export class RecentFacts {
  #after: number;
  #commits: IndexedCommit[] = [];
  #sequences = new Map<number, number[]>();
  #logBytes = 0;

  constructor(after: number) {
    this.#after = after;
  }

  /** At 1 they are due to be stored. */
  get fullness(): number {
    const { facts, commits, logBytes } = MOST;
    return Math.max(this.#sequences.size / facts, this.#commits.length / commits, this.#logBytes / logBytes);
  }

  /** In the order of the log. One that a run has already is passed over. */
  add(commit: IndexedCommit): void {
    if (commit.sequence <= this.#after) return;
    this.#commits.push(commit);
    this.#logBytes += commit.sizeBytes;
    for (const keyHash of commit.keyHashes) addUnder(this.#sequences, keyHash, commit.sequence);
  }

  /** Oldest first. */
  sequencesOf(keyHash: number): readonly number[] {
    return this.#sequences.get(keyHash) ?? [];
  }

  after(sequence: number): RecentFacts {
    if (sequence === this.#after) return this;
    const rest = new RecentFacts(sequence);
    for (const commit of this.#commits) rest.add(commit);
    return rest;
  }

  /** Undefined if there is nothing that may be stored. */
  asAddition(): Addition | undefined {
    const last = this.#commits.at(-1);
    if (!last || this.#commits.some(({ isReadable }) => !isReadable)) return undefined;
    const entries = this.#commits.flatMap(({ sequence, keyHashes }) =>
      keyHashes.map((keyHash) => ({ keyHash, sequence })),
    );
    return { after: this.#after, upTo: { sequence: last.sequence, hash: last.hash }, entries: entries.sort(byHash) };
  }
}
