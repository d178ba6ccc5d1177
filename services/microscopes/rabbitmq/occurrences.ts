import { randomBytes } from "node:crypto";

/** A broker that crashes forgets the acknowledgements that it has not written yet. */
export const DOUBT_MS = 5000;
/** Keeps the record within one NATS message. It is more than the largest prefetch. */
const MAX_REMEMBERED = 10_000;

/** What outlives a connection. `isOpen` means that the broker may not have had the acknowledgement. */
export type Remembered = [contentId: string, suffix: string, isOpen: boolean];

interface Occurrence {
  contentId: string;
  suffix: string;
  settledAtMs?: number;
}

/**
 * Names the messages that have no id, for one connection. A first delivery is always a new occurrence of its bytes. A
 * redelivery takes the name of an occurrence that was in doubt when an earlier connection ended, and else is new too.
 * `remembered()` must be stored before a name is used.
 */
export class Occurrences {
  #inherited: Remembered[];
  #own: Occurrence[] = [];
  #redeliveredAtMs: number;

  constructor(inherited: Remembered[], nowMs: number) {
    this.#inherited = [...inherited];
    this.#redeliveredAtMs = nowMs;
  }

  name(contentId: string, isRedelivered: boolean): string {
    const suffix = (isRedelivered && this.#claim(contentId)) || randomBytes(6).toString("hex");
    this.#own.push({ contentId, suffix });
    return `${contentId}-${suffix}`;
  }

  /** Every message so far has been acknowledged. */
  settle(nowMs: number, sawRedelivery: boolean): void {
    for (const occurrence of this.#own) occurrence.settledAtMs ??= nowMs;
    if (sawRedelivery) this.#redeliveredAtMs = nowMs;
  }

  /** Forgets what can no longer come back, given that the broker answered at this time. True if there was any. */
  forget(answeredAtMs: number): boolean {
    const before = this.#own.length + this.#inherited.length;
    const horizonMs = answeredAtMs - DOUBT_MS;
    this.#own = this.#own.filter(({ settledAtMs = Infinity }) => settledAtMs > horizonMs).slice(-MAX_REMEMBERED);
    if (this.#redeliveredAtMs <= horizonMs) this.#inherited = [];
    return this.#own.length + this.#inherited.length < before;
  }

  remembered(): Remembered[] {
    const own = this.#own.map((one): Remembered => [one.contentId, one.suffix, one.settledAtMs === undefined]);
    // What is still unclaimed stands behind the claimed in the queue.
    return [...own.slice(-MAX_REMEMBERED), ...this.#inherited].slice(-MAX_REMEMBERED);
  }

  /** An open one comes first: unlike the others, it may not be in the log yet. */
  #claim(contentId: string): string | undefined {
    const open = this.#inherited.findIndex(([id, , isOpen]) => isOpen && id === contentId);
    const index = open >= 0 ? open : this.#inherited.findIndex(([id]) => id === contentId);
    return index < 0 ? undefined : this.#inherited.splice(index, 1)[0]?.[1];
  }
}
