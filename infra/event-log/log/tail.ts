import { Watermark } from "../../process/waiting.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Commit } from "./commit.js";

const RECENT_BYTES = 4 * 2 ** 20;

export type Listener = (commit: Commit) => void;

/** The end of the log as this process knows it: tells listeners of each commit in order, and keeps the latest in memory. */
export class Tail {
  readonly position: Watermark;
  #listeners = new Set<Listener>();
  #recent = new Map<number, Commit>();
  #recentBytes = 0;
  /** Every commit after this one is in memory. */
  #forgotten: number;
  #logger: Logger;

  constructor(position: number, logger: Logger) {
    this.position = new Watermark(position);
    this.#forgotten = position;
    this.#logger = logger;
  }

  listen(listener: Listener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  advance(commit: Commit): void {
    this.#recent.set(commit.sequence, commit);
    this.#recentBytes += commit.sizeBytes;
    while (this.#recentBytes > RECENT_BYTES) {
      this.#recentBytes -= this.#recent.get(++this.#forgotten)?.sizeBytes ?? 0;
      this.#recent.delete(this.#forgotten);
    }
    this.position.raise(commit.sequence);
    for (const listener of this.#listeners) {
      try {
        listener(commit);
      } catch (error) {
        this.#logger.error({ err: error, position: commit.sequence }, "A listener failed on a commit");
      }
    }
  }

  at(sequence: number): Commit | undefined {
    return this.#recent.get(sequence);
  }

  /** The commits in the range, if memory has them all. */
  between(after: number, upTo: number): Commit[] | undefined {
    if (after < this.#forgotten || upTo > this.position.value) return undefined;
    return Array.from({ length: upTo - after }, (_, index) => this.#recent.get(after + index + 1)).filter(
      (one) => one !== undefined,
    );
  }
}
