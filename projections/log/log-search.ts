import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { StreamFilter } from "#infra/event-log/log/streams.js";

const FIRST_WINDOW = 64;
/** A window that took less than this to read is followed by one twice as long. */
const QUICK_MS = 150;

export interface Search {
  stream?: StreamFilter;
  isWanted(event: RecordedEvent): boolean;
  limit: number;
  /** A search for something rare must not keep a request open for as long as the whole log takes to read. */
  withinMs: number;
}

export interface Found {
  events: RecordedEvent[];
  /** The event at which to go on, unless the search came to the log's end. */
  stoppedAt?: RecordedEvent;
}

/** An event's place. An offset of Infinity is behind the whole commit. */
export type Place = Pick<RecordedEvent, "sequence" | "offset">;

/** The wanted events before a place, newest first. The log reads only forwards, so this steps back through it in windows. */
export async function searchBack(log: EventLog, before: Place, search: Search): Promise<Found> {
  const { stream, isWanted, limit, withinMs } = search;
  const stopAtMs = performance.now() + withinMs;
  const events: RecordedEvent[] = [];
  for (let [upTo, window] = [before.sequence, FIRST_WINDOW]; upTo > 0; ) {
    const [after, startMs] = [Math.max(0, upTo - window), performance.now()];
    let newest: RecordedEvent[] = [];
    for await (const page of log.read({ after, upTo, stream })) {
      const wanted = page
        .flatMap((commit) => commit.events)
        .filter((event) => (event.sequence < before.sequence || event.offset < before.offset) && isWanted(event));
      newest = [...newest, ...wanted].slice(-limit);
    }
    events.push(...newest.reverse());
    if (events.length >= limit) return { events: events.slice(0, limit), stoppedAt: events[limit - 1] };
    const stoppedAt = after > 0 && performance.now() > stopAtMs && (await log.at(after + 1))?.events[0];
    if (stoppedAt) return { events, stoppedAt };
    if (performance.now() - startMs < QUICK_MS) window *= 2;
    upTo = after;
  }
  return { events };
}

/** The wanted events after a place, oldest first. */
export async function searchOn(log: EventLog, after: Place, search: Search): Promise<Found> {
  const { stream, isWanted, limit, withinMs } = search;
  const stopAtMs = performance.now() + withinMs;
  const events: RecordedEvent[] = [];
  for await (const page of log.read({ after: after.sequence - 1, upTo: await log.head(), stream })) {
    const later = page
      .flatMap((commit) => commit.events)
      .filter((event) => event.sequence > after.sequence || event.offset > after.offset);
    events.push(...later.filter(isWanted));
    if (events.length > limit) return { events: events.slice(0, limit), stoppedAt: events[limit - 1] };
    if (performance.now() > stopAtMs) return { events, stoppedAt: later.at(-1) };
  }
  return { events };
}

/**
 * The last commit that was made by this time, or 0. Writers stamp commits before they append them, so one that is out of
 * turn by milliseconds may fall on either side.
 */
export async function lastCommitBy(log: EventLog, timeMs: number): Promise<number> {
  let [low, high] = [0, await log.head()];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const madeMs = (await log.at(middle))?.events[0]?.stamp.timeMs ?? -Infinity;
    if (madeMs <= timeMs) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The time of the log's first event, if it has one. */
export async function beginningOf(log: EventLog): Promise<number | undefined> {
  return (await log.at(1))?.events[0]?.stamp.timeMs;
}
