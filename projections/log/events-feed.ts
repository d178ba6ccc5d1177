import type { JsonObject } from "#domain/json.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { SkimmedEvent } from "#infra/event-log/log/skimming.js";
import { isWithin, type StreamFilter, streamName } from "#infra/event-log/log/streams.js";
import { formatTime } from "#infra/input/time.js";
import { frameAround } from "#infra/sse/frames.js";
import type { Feed } from "#infra/sse/hub.js";
import type { EventItem } from "./schemas.js";

export interface EventFilter {
  stream?: StreamFilter;
  types?: string[];
  correlationId?: string;
  fromMs?: number;
  toMs?: number;
  instructionId?: string;
  /** In lower case. Any of them will do. */
  actors?: string[];
  /** In lower case. It is looked for in the event's type, its stream, and the names and values of its data. */
  text?: string;
}

function hasText(value: unknown, text: string): boolean {
  if (typeof value !== "object" || value === null) return String(value).toLowerCase().includes(text);
  const isNamed = !Array.isArray(value);
  return Object.entries(value).some(
    ([name, part]) => part !== undefined && ((isNamed && hasText(name, text)) || hasText(part, text)),
  );
}

export function matches(filter: EventFilter, event: RecordedEvent): boolean {
  const { stream, stamp } = event;
  const {
    types,
    instructionId,
    text,
    correlationId = stamp.correlationId,
    fromMs = -Infinity,
    toMs = Infinity,
  } = filter;
  return (
    isWithin(stream, filter.stream) &&
    (types?.includes(event.body.type) ?? true) &&
    correlationId === stamp.correlationId &&
    stamp.timeMs >= fromMs &&
    stamp.timeMs <= toMs &&
    (filter.actors?.includes(event.actor.toLowerCase()) ?? true) &&
    (instructionId === undefined || ("instructionId" in event.body && event.body.instructionId === instructionId)) &&
    (text === undefined || hasText([streamName(stream), event.body], text))
  );
}

export function itemOf({ cursor, stamp, stream, body, version, actor, causationId }: RecordedEvent): EventItem {
  const { type, ...data } = body;
  return {
    cursor,
    event_id: stamp.eventId,
    stream: streamName(stream),
    type,
    version,
    time: formatTime(stamp.timeMs),
    actor,
    correlation_id: stamp.correlationId,
    causation_id: causationId ?? null,
    traceparent: stamp.traceparent,
    data: data as JsonObject,
  };
}

/** The JSON of `itemOf`. A skimmed event's data goes into it as it was stored. */
function itemJsonOf(event: RecordedEvent): string {
  if (!(event instanceof SkimmedEvent)) return JSON.stringify(itemOf(event));
  const { cursor, stamp, stream, type, version, time, actor, causationId, data } = event;
  const cause = causationId === undefined ? "null" : `"${causationId}"`;
  const trace = stamp.traceparent === undefined ? "" : `,"traceparent":"${stamp.traceparent}"`;
  return (
    `{"cursor":"${cursor}","event_id":"${stamp.eventId}","stream":${JSON.stringify(streamName(stream))},` +
    `"type":"${type}","version":${version},"time":"${time}","actor":"${actor}",` +
    `"correlation_id":"${stamp.correlationId}","causation_id":${cause}${trace},"data":${data}}`
  );
}

/** Its frames have no event name, so that one `onmessage` hears every type, those of later releases too. */
export function eventsFeed(filter: EventFilter): Feed {
  return {
    key: `events ${JSON.stringify(filter)}`,
    stream: filter.stream,
    frameOf: (event) => (matches(filter, event) ? frameAround(itemJsonOf(event), event.cursor) : ""),
  };
}
