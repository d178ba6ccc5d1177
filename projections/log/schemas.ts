import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { AnyObject, type Infer } from "#infra/input/schema.js";

export type EventItem = Infer<typeof EventItem>;
export const EventItem = named(
  "Event",
  v.object({
    cursor: v.string(),
    event_id: v.string(),
    stream: v.string(),
    type: v.string(),
    version: Whole,
    time: Timestamp,
    actor: v.string(),
    correlation_id: v.string(),
    causation_id: v.nullable(v.string()),
    traceparent: v.optional(v.string()),
    data: AnyObject,
  }),
);

/** An event without its data, which may be half a megabyte. */
export type EventLine = Infer<typeof EventLine>;
const EventLine = v.object({
  cursor: v.string(),
  commit: Whole,
  stream: v.string(),
  type: v.string(),
  time: Timestamp,
  actor: v.string(),
  gist: v.string(),
});

export type LogPage = Infer<typeof LogPage>;
export const LogPage = v.object({
  items: v.array(EventLine),
  next: v.nullable(v.string()),
  commits: Whole,
  /** The time of the log's first event. */
  began: v.nullable(Timestamp),
});

export type Story = Infer<typeof Story>;
export const Story = v.object({
  event: EventItem,
  /** Each led to the next, and the last to the event. */
  causes: v.array(EventLine),
  /** The first cause has one too, which was not reached. */
  has_more_causes: v.boolean(),
  /** What names the event as its cause. */
  effects: v.array(EventLine),
  /** The search for effects did not reach the end of the log. */
  may_have_more_effects: v.boolean(),
});
