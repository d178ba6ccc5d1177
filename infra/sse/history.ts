import { LRUCache } from "lru-cache";
import type { EventLog, Skimmer } from "../event-log/log/log.js";
import type { Feed } from "./hub.js";
import { Span } from "./span.js";

/** Long enough for a crowd that reconnects at once. */
const KEPT = { ttl: 10_000, maxSize: 16 * 2 ** 20, max: 2000 };
/** What a lone reader makes further than this from the log's end is not kept: it would only be work for the collector. */
const NEAR_END_COMMITS = 10_000;

/**
 * Yields spans at the caller's pace, until one reaches the log's position at the call. Each holds the commit that
 * follows the one before, but may begin earlier.
 */
export type History = (feed: Feed, after: number) => AsyncGenerator<Span>;

interface SpanRequest {
  after: number;
  read(): Promise<Span>;
  resolve(span: Span): void;
  reject(error: unknown): void;
}

/** A reader's own read of the log, which it continues for as long as no kept span serves it. */
interface OwnRead {
  pages: AsyncGenerator<Span>;
  after: number;
  upTo: number;
}

/** Readers of one feed that catch up at about the same time share the reads from the log, and the frames made of them. */
export function createHistory(log: Pick<EventLog, "skim" | "position">): History {
  /** All by the feed's key. */
  const spans = new Map<string, Set<Span>>();
  const requests = new Map<string, SpanRequest[]>();
  const readers = new Map<string, number>();
  const kept = new LRUCache<Span, string>({
    ...KEPT,
    ttlAutopurge: true,
    sizeCalculation: (_, span) => span.sizeBytes + 1,
    onInsert: (key, span) => void spans.set(key, (spans.get(key) ?? new Set<Span>()).add(span)),
    dispose(key, span) {
      spans.get(key)?.delete(span);
      if (spans.get(key)?.size === 0) spans.delete(key);
    },
  });

  function find(key: string, after: number): Span | undefined {
    for (const span of spans.get(key) ?? []) if (span.after <= after && after < span.upTo) return span;
    return undefined;
  }

  function count(key: string, change: number): void {
    const total = (readers.get(key) ?? 0) + change;
    if (total > 0) readers.set(key, total);
    else readers.delete(key);
  }

  /** One read at a time, and for the reader furthest back first, since its span may serve the others too. */
  async function serveRequests(key: string, waiting: SpanRequest[]): Promise<void> {
    requests.set(key, waiting);
    while (waiting.length > 0) {
      const round = waiting.splice(0).sort((one, other) => one.after - other.after);
      try {
        for (const { after, read, resolve } of round) {
          const span = find(key, after) ?? (await read());
          const mayBeShared = readers.get(key) !== 1 || log.position - span.upTo < NEAR_END_COMMITS;
          if (mayBeShared && !kept.has(span)) kept.set(span, key);
          resolve(span);
        }
      } catch (error) {
        // Each of the others would wait as long to learn the same.
        for (const { reject } of round) reject(error);
      }
    }
    requests.delete(key);
  }

  function requestSpan(key: string, after: number, read: SpanRequest["read"]): Promise<Span> {
    return new Promise((resolve, reject) => {
      const waiting = requests.get(key);
      if (waiting) waiting.push({ after, read, resolve, reject });
      else void serveRequests(key, [{ after, read, resolve, reject }]);
    });
  }

  return async function* (feed, from) {
    let after = from;
    let own: OwnRead | undefined;
    const spanOf: Skimmer<Span> = (events, upTo) => new Span(feed, events, after, upTo);
    async function read(): Promise<Span> {
      if (own?.after !== after || after === own.upTo) {
        await own?.pages.return(undefined);
        const upTo = log.position;
        own = { pages: log.skim({ after, upTo, stream: feed.stream }, spanOf), after, upTo };
      }
      const span: Span = (await own.pages.next()).value ?? spanOf([], own.upTo);
      own.after = span.upTo;
      return span;
    }

    count(feed.key, 1);
    try {
      for (const upTo = log.position; after < upTo; ) {
        const span = find(feed.key, after) ?? (await requestSpan(feed.key, after, read));
        yield span;
        after = span.upTo;
      }
    } finally {
      count(feed.key, -1);
      await own?.pages.return(undefined);
    }
  };
}
