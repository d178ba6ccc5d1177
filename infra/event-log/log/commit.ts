import { hash as digestOf } from "node:crypto";
import type { DomainEvent, Stamp, Upcast } from "#domain/aggregate.js";
import { isJsonObject, type Json, type JsonObject } from "#domain/json.js";
import { storable } from "../../input/text.js";
import { formatTime } from "../../input/time.js";
import { messageOf } from "../../process/errors.js";
import { formatCursor, type Mark } from "./cursor.js";
import { type Stream, streamName, streamOfSubject } from "./streams.js";

/** The layout of a stored commit, which docs/developers/event-log.md describes. Data of every released format must stay readable. */
export const FORMAT = 1;

/** Proof that a command with an idempotency key was carried out, and its answer. */
export interface Receipt {
  commandId: string;
  requestId: string;
  fingerprint: string;
  answer?: unknown;
}

/** An event with its metadata, before it has a place in the log. */
export interface NewEvent<Body extends DomainEvent = DomainEvent> {
  stamp: Stamp;
  version: number;
  actor: string;
  commandId: string;
  causationId?: string;
  body: Body;
}

export interface RecordedEvent<Body extends DomainEvent = DomainEvent> extends NewEvent<Body> {
  stream: Stream;
  sequence: number;
  offset: number;
  cursor: string;
}

export interface Commit extends Mark {
  stream: Stream;
  /** The hash of its entity's commit before it, or null for the first. Undefined if it is unreadable. */
  previous?: string | null;
  events: RecordedEvent[];
  receipts: Receipt[];
  sizeBytes: number;
  /** Why the message has no events: it is no commit, or it was written by a newer release. */
  unreadable?: { reason: string; newer: boolean };
}

export interface StoredMessage {
  sequence: number;
  subject: string;
  bytes: Uint8Array;
  /** In a bucket: it marks its key as deleted. */
  isRemoval?: boolean;
}

interface StoredEvent {
  id: string;
  type: string;
  version: number;
  time: string;
  actor: string;
  commandId: string;
  correlationId: string;
  causationId?: string;
  traceparent?: string;
  data: JsonObject;
}

interface StoredCommit {
  format: number;
  stream: string;
  previous: string | null;
  events: StoredEvent[];
  receipts?: Receipt[];
}

export type UpcastsOf = (kind: string, type: string) => readonly Upcast[];

class NewerRelease extends Error {}

export function hashOf(bytes: Uint8Array): string {
  return digestOf("sha256", bytes);
}

export function encodeData({ type: _, ...data }: DomainEvent): string {
  return JSON.stringify(data);
}

/** Takes the data already encoded, because a commit's size is checked before its events are stamped. */
export function encodeEvent({ stamp, version, actor, commandId, causationId, body }: NewEvent, data: string): string {
  const { eventId: id, correlationId, traceparent } = stamp;
  const time = formatTime(stamp.timeMs);
  const head: Omit<StoredEvent, "data"> = {
    id,
    type: body.type,
    version,
    time,
    actor,
    commandId,
    correlationId,
    causationId,
    traceparent,
  };
  return `${JSON.stringify(head).slice(0, -1)},"data":${data}}`;
}

export function encodeCommit(stream: Stream, previous: string | null, events: string[], receipts: Receipt[]): Buffer {
  const head: Omit<StoredCommit, "events"> = { format: FORMAT, stream: streamName(stream), previous };
  if (receipts.length > 0) head.receipts = receipts;
  return Buffer.from(`${JSON.stringify(head).slice(0, -1)},"events":[${events.join(",")}]}`);
}

export function place(logId: string, stream: Stream, { sequence, hash }: Mark, events: NewEvent[]): RecordedEvent[] {
  return events.map(({ stamp, version, actor, commandId, causationId, body }, offset) => {
    const cursor = formatCursor({ logId, sequence, offset, hash });
    return { stamp, version, actor, commandId, causationId, body, stream, sequence, offset, cursor };
  });
}

/** Never throws: one bad message must not stop the readers of all the others. */
export function decodeCommit(logId: string, { sequence, subject, bytes }: StoredMessage, upcastsOf: UpcastsOf): Commit {
  const stream = streamOfSubject(subject);
  const commit: Commit = { sequence, hash: hashOf(bytes), stream, events: [], receipts: [], sizeBytes: bytes.length };
  try {
    const stored: StoredCommit = JSON.parse(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());
    if (isVersion(stored.format) && stored.format > FORMAT) throw new NewerRelease(`it has format ${stored.format}`);
    if (stored.format !== FORMAT) throw new Error("it names no format");
    const events = stored.events.map((event) => decodeEvent(event, upcastsOf(stream.kind, event.type)));
    const receipts = stored.receipts ?? [];
    if (!receipts.every((one) => areTexts(one.commandId, one.requestId, one.fingerprint))) {
      throw new Error("one of its receipts lacks an id or a fingerprint");
    }
    commit.previous = stored.previous;
    commit.receipts = receipts;
    commit.events = place(logId, stream, commit, events);
  } catch (error) {
    // A parser's message quotes the bytes, and the reason is kept in Postgres.
    commit.unreadable = { reason: storable(messageOf(error), 200), newer: error instanceof NewerRelease };
  }
  return commit;
}

function decodeEvent(stored: StoredEvent, upcasts: readonly Upcast[]): NewEvent {
  const { id, type, actor, commandId, correlationId, causationId, traceparent } = stored;
  const version = upcasts.length + 1;
  const timeMs = Date.parse(stored.time);
  if (!isVersion(stored.version)) throw new Error("one of its events lacks a version");
  if (stored.version > version) throw new NewerRelease(`it has version ${stored.version} of ${type}`);
  if (typeof type !== "string" || Number.isNaN(timeMs) || !isJsonObject(stored.data satisfies Json)) {
    throw new Error("one of its events lacks a type, a time or data");
  }
  if (!areTexts(id, actor, commandId, correlationId)) throw new Error("one of its events lacks an id or an actor");
  const data = upcasts.slice(stored.version - 1).reduce((older, upcast) => upcast(older), stored.data);
  const stamp = { eventId: id, timeMs, correlationId, traceparent };
  return { stamp, version, actor, commandId, causationId, body: { ...data, type } };
}

function isVersion(value: number): boolean {
  return Number.isInteger(value) && value >= 1;
}

function areTexts(...values: unknown[]): boolean {
  return values.every((value) => typeof value === "string");
}
