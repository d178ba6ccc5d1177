import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { PAGE_BYTES, type Page } from "../rows.js";
import { type EventFilter, itemOf, matches } from "./events-feed.js";
import type { EventItem } from "./schemas.js";

/** A filter that matches little must not keep a request open for as long as the whole log takes to read. */
const SEARCH_MS = 5000;

/** A page may be short, or even empty, and still have a `next`. */
export async function listEvents(
  log: EventLog,
  filter: EventFilter,
  { after, limit }: { after?: RecordedEvent; limit: number },
): Promise<Page<EventItem>> {
  const range = { after: after ? after.sequence - 1 : 0, upTo: await log.head(), stream: filter.stream };
  const stopAtMs = performance.now() + SEARCH_MS;
  const items: EventItem[] = [];
  let sizeBytes = 0;
  let seen: string | undefined;
  for await (const page of log.read(range)) {
    for (const commit of page) {
      for (const event of commit.events) {
        if (event.sequence === after?.sequence && event.offset <= after.offset) continue;
        if (matches(filter, event)) {
          if (items.length === limit || sizeBytes > PAGE_BYTES) return { items, next: items.at(-1)?.cursor ?? null };
          items.push(itemOf(event));
          sizeBytes += commit.sizeBytes / commit.events.length;
        }
        seen = event.cursor;
      }
    }
    if (seen && performance.now() > stopAtMs) return { items, next: seen };
  }
  return { items, next: null };
}
