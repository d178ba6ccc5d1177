import { LRUCache } from "lru-cache";
import type { Commit } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { Wakeup } from "#infra/process/waiting.js";

/** A reader that has no more than this to go reads by itself, mostly from memory, and waits for nobody. */
const NEAR_COMMITS = 1000;
/** A reader that is further behind than this is not waited for. */
const MAX_GAP_COMMITS = 50_000;
/** A reader that has not moved for this long is left behind. */
const STALLED_MS = 2000;
const KEPT_PAGES = 6;

export type ReadPages = (after: number, stopped: AbortSignal) => AsyncGenerator<Commit[]>;

interface Reader {
  after: number;
  movedAtMs: number;
  wakeup: Wakeup;
}

/**
 * Reads up to the log's position at the call. Readers with a long way to go stay in step, so that each page is fetched and
 * decoded once for all of them, and the next is fetched while they work.
 */
export function sharePages(log: Pick<EventLog, "read" | "position">): ReadPages {
  const readers = new Set<Reader>();
  const pages = new LRUCache<number, Promise<Commit[]>>({ max: KEPT_PAGES });

  async function firstPageAfter(after: number): Promise<Commit[]> {
    for await (const page of log.read({ after, upTo: log.position })) return page;
    return [];
  }

  function pageAfter(after: number): Promise<Commit[]> {
    const known = pages.get(after);
    if (known) return known;
    const page = firstPageAfter(after);
    page.catch(() => pages.delete(after));
    pages.set(after, page);
    return page;
  }

  const isAnyoneBehind = (place: number): boolean =>
    [...readers].some(
      ({ after, movedAtMs }) =>
        after < place && place - after < MAX_GAP_COMMITS && performance.now() - movedAtMs < STALLED_MS,
    );

  function notifyAll(): void {
    for (const { wakeup } of readers) wakeup.notify();
  }

  return async function* (after, stopped) {
    const upTo = log.position;
    const reader = { after, movedAtMs: performance.now(), wakeup: new Wakeup() };
    try {
      for (let previous = after; upTo - reader.after > NEAR_COMMITS; ) {
        readers.add(reader);
        while (isAnyoneBehind(previous) && !stopped.aborted) await reader.wakeup.wait(stopped, STALLED_MS);
        const page = await pageAfter(reader.after);
        const end = page.at(-1)?.sequence ?? upTo;
        if (upTo - end > NEAR_COMMITS) void pageAfter(end);
        if (page.length > 0) yield page;
        previous = reader.after;
        Object.assign(reader, { after: end, movedAtMs: performance.now() });
        notifyAll();
      }
    } finally {
      if (readers.delete(reader)) notifyAll();
      if (readers.size === 0) pages.clear();
    }
    yield* log.read({ after: reader.after, upTo });
  };
}
