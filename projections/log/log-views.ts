import { isJsonObject } from "#domain/json.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { type EventFilter, itemOf, matches } from "./events-feed.js";
import { beginningOf, lastCommitBy, searchBack, searchOn } from "./log-search.js";
import type { EventLine, LogPage, Story } from "./schemas.js";

const PAGE_MS = 2000;
const RELATIVES_MS = 1000;
const MAX_CAUSES = 10;
const MAX_EFFECTS = 50;
const GIST_CHARACTERS = 160;
/** A uuid or a hash. */
const OPAQUE = /^[0-9a-f-]{32,64}$/;

export async function newestEvents(
  log: EventLog,
  filter: EventFilter,
  { after, limit }: { after?: RecordedEvent; limit: number },
): Promise<LogPage> {
  const commits = await log.head();
  const start = after ?? {
    sequence: filter.toMs === undefined ? commits : await lastCommitBy(log, filter.toMs),
    offset: Infinity,
  };
  const search = { stream: filter.stream, limit, withinMs: PAGE_MS };
  const found = await searchBack(log, start, { ...search, isWanted: (event) => matches(filter, event) });
  const beganMs = await beginningOf(log);
  return {
    items: found.events.map(lineOf),
    next: found.stoppedAt?.cursor ?? null,
    commits,
    began: beganMs === undefined ? null : formatTime(beganMs),
  };
}

export async function storyOf(log: EventLog, event: RecordedEvent): Promise<Story> {
  const causes: RecordedEvent[] = [];
  let earliest = event;
  while (earliest.causationId && causes.length < MAX_CAUSES) {
    const cause = await causeOf(log, earliest);
    if (!cause) break;
    causes.unshift(cause);
    earliest = cause;
  }
  const isWanted = ({ causationId }: RecordedEvent): boolean => causationId === event.stamp.eventId;
  const effects = await searchOn(log, event, { isWanted, limit: MAX_EFFECTS, withinMs: RELATIVES_MS });
  return {
    event: itemOf(event),
    causes: causes.map(lineOf),
    has_more_causes: earliest.causationId !== undefined,
    effects: effects.events.map(lineOf),
    may_have_more_effects: effects.stoppedAt !== undefined,
  };
}

/** Most causes are in the event's own stream, which is quicker to search than the whole log. */
async function causeOf(log: EventLog, event: RecordedEvent): Promise<RecordedEvent | undefined> {
  const isWanted = ({ stamp }: RecordedEvent): boolean => stamp.eventId === event.causationId;
  for (const stream of [event.stream, undefined]) {
    const { events } = await searchBack(log, event, { stream, isWanted, limit: 1, withinMs: RELATIVES_MS });
    if (events[0]) return events[0];
  }
  return undefined;
}

function lineOf(event: RecordedEvent): EventLine {
  const { cursor, stream, type, time, actor, data } = itemOf(event);
  return { cursor, commit: event.sequence, stream, type, time, actor, gist: gistOf(data) };
}

/** Its plain values and those one level down. Ids come last, and those that say nothing to a person not at all. */
function gistOf(data: object): string {
  const isId = (name: string): number => Number(/(Id|_id)$/.test(name));
  const words = Object.entries(data)
    .flatMap(([name, value]): [string, unknown][] => (isJsonObject(value) ? Object.entries(value) : [[name, value]]))
    .filter(([, value]) => ["string", "number", "boolean"].includes(typeof value) && !OPAQUE.test(String(value)))
    .sort(([a], [b]) => isId(a) - isId(b))
    .slice(0, 12)
    .map(([name, value]) => `${name}: ${String(value).slice(0, GIST_CHARACTERS)}`);
  return storable(words.join(" · "), GIST_CHARACTERS);
}
