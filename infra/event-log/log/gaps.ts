// NATS passes over a message that fails its checksum, with no word to the reader. Only the positions show it.
import { overlaps } from "#domain/audit/losses.js";
import type { Guard } from "../guard/guard.js";
import type { StoredMessage } from "./commit.js";
import type { Store } from "./store.js";
import { subjectOf } from "./streams.js";

/**
 * Each of these asks the leader for what a consumer has left out. If the leader lacks it too, and that is no accepted
 * loss, the guard stops the process, and they refuse.
 */
export interface Gaps {
  /** The messages between two positions. */
  fetch(after: number, before: number): Promise<StoredMessage[]>;
  /** Pages of the whole log. With `readsOn`, it does not refuse at a loss. */
  pages(after: number, upTo: number, readsOn?: boolean): AsyncGenerator<StoredMessage[]>;
  /** Reads the whole log for the last message on a subject of which NATS gives none. 0 if none is left. */
  searchLast(subject: string): Promise<number>;
}

/** `position` is one that the log is known to have reached. */
export function createGaps(store: Store, guard: Guard, position: () => number): Gaps {
  const searched = new Map<string, number>();

  async function fetchOne(sequence: number): Promise<StoredMessage> {
    for (;;) {
      guard.throwIfHalted();
      const message = await store.at(sequence);
      if (message) return message;
      await guard.check({ witness: "a reader of the log", sequence });
    }
  }

  async function fetch(after: number, before: number): Promise<StoredMessage[]> {
    const messages: StoredMessage[] = [];
    for (let sequence = after + 1; sequence < before; sequence++)
      if (!overlaps(guard.losses.missing, sequence)) messages.push(await fetchOne(sequence));
    return messages;
  }

  async function* pages(from: number, upTo: number, readsOn = false): AsyncGenerator<StoredMessage[]> {
    let after = from;
    const leftOut = (before: number): Promise<StoredMessage[]> =>
      fetch(after, before).catch((error: unknown) => (readsOn && guard.damage ? [] : Promise.reject(error)));
    // A caller may ask for more than there is.
    const known = Math.min(upTo, position());
    for await (const page of store.pages(subjectOf(undefined), after, upTo)) {
      const filled: StoredMessage[] = [];
      for (const message of page) {
        if (message.sequence > after + 1) filled.push(...(await leftOut(message.sequence)));
        filled.push(message);
        after = message.sequence;
      }
      yield filled;
    }
    const rest = await leftOut(known + 1);
    if (rest.length > 0) yield rest;
  }

  async function searchLast(subject: string): Promise<number> {
    let last = searched.get(subject) ?? 0;
    const head = await store.head();
    // Its last is read again, since it may be the one that is lost now.
    for await (const page of pages(Math.max(0, last - 1), head))
      last = page.findLast((message) => message.subject === subject)?.sequence ?? last;
    searched.set(subject, last);
    return last;
  }

  return { fetch, pages, searchLast };
}
