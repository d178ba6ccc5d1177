// A replay mostly passes events on, and parsing and printing their data would be two thirds of its work. So a commit
// that is laid out as `encodeCommit` does it is only checked and cut up. Any other is left to `decodeCommit`.
import type { DomainEvent, Stamp } from "#domain/aggregate.js";
import { parseFormattedTime } from "../../input/time.js";
import { FORMAT, hashOf, type RecordedEvent, type StoredMessage, type UpcastsOf } from "./commit.js";
import { formatCursor } from "./cursor.js";
import { type Stream, streamOfSubject } from "./streams.js";

/** The pattern doubles with each level. */
const MAX_DEPTH = 4;

const UNESCAPED = String.raw`[^"\\\x00-\x1f]*`;
const TEXT = String.raw`"${UNESCAPED}(?:\\(?:["\\bfnrt]|u[0-9a-f]{4})${UNESCAPED})*"`;
const SCALAR = String.raw`${TEXT}|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]\d+)?|true|false|null`;
const PLAIN = `"(${UNESCAPED})"`;

const listOf = (item: string): string => String.raw`\[(?:(?:${item})(?:,(?!\])|(?=\])))*\]`;
const objectOf = (name: string, value: string): string => String.raw`\{(?:${name}:(?:${value})(?:,(?!\})|(?=\})))*\}`;

function nestedTo(depth: number): string {
  if (depth === 0) return SCALAR;
  const inner = nestedTo(depth - 1);
  return `${SCALAR}|${objectOf(TEXT, inner)}|${listOf(inner)}`;
}

const VALUE = nestedTo(MAX_DEPTH);
const RECEIPT = String.raw`\{"commandId":${TEXT},"requestId":${TEXT},"fingerprint":${TEXT}(?:,"answer":(?:${VALUE}))?\}`;
const HEAD = new RegExp(
  String.raw`\{"format":${FORMAT},"stream":${TEXT},"previous":(?:null|${TEXT})(?:,"receipts":${listOf(RECEIPT)})?,"events":\[`,
  "y",
);
const EVENT = new RegExp(
  String.raw`\{"id":${PLAIN},"type":${PLAIN},"version":([1-9]\d*),"time":${PLAIN},"actor":${PLAIN},"commandId":${PLAIN},` +
    `"correlationId":${PLAIN}(?:,"causationId":${PLAIN})?(?:,"traceparent":${PLAIN})?,` +
    String.raw`"data":(${objectOf(`(?!"type")${TEXT}`, VALUE)})\}(?:,(?=\{)|\]\}$)`,
  "y",
);

/** An event whose data is parsed only if `body` is read. No text in its metadata needs an escape in JSON. */
export class SkimmedEvent implements RecordedEvent {
  readonly stream: Stream;
  readonly sequence: number;
  readonly offset: number;
  readonly cursor: string;
  readonly stamp: Stamp;
  readonly version: number;
  readonly actor: string;
  readonly commandId: string;
  readonly causationId?: string;
  readonly type: string;
  readonly time: string;
  /** A JSON object on one line. */
  readonly data: string;
  #body?: DomainEvent;

  constructor(stream: Stream, sequence: number, offset: number, cursor: string, match: RegExpExecArray) {
    const partAt = (place: number): string => match[place] ?? "";
    this.stream = stream;
    this.sequence = sequence;
    this.offset = offset;
    this.cursor = cursor;
    this.type = partAt(2);
    this.version = Number(partAt(3));
    this.time = partAt(4);
    this.actor = partAt(5);
    this.commandId = partAt(6);
    this.causationId = match[8];
    this.data = partAt(10);
    const timeMs = parseFormattedTime(this.time) ?? Number.NaN;
    this.stamp = { eventId: partAt(1), timeMs, correlationId: partAt(7), traceparent: match[9] };
  }

  get body(): DomainEvent {
    this.#body ??= Object.assign(JSON.parse(this.data) as object, { type: this.type });
    return this.#body;
  }
}

/** The events that `decodeCommit` would give, or undefined if it takes that to tell. */
export function skimCommit(logId: string, message: StoredMessage, upcastsOf: UpcastsOf): SkimmedEvent[] | undefined {
  const { sequence, subject, bytes } = message;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  HEAD.lastIndex = 0;
  if (!HEAD.test(text)) return undefined;
  const [stream, hash] = [streamOfSubject(subject), hashOf(bytes)];
  const events: SkimmedEvent[] = [];
  EVENT.lastIndex = HEAD.lastIndex;
  do {
    const match = EVENT.exec(text);
    if (!match) return undefined;
    const offset = events.length;
    const event = new SkimmedEvent(stream, sequence, offset, formatCursor({ logId, sequence, offset, hash }), match);
    const { version, type, stamp } = event;
    if (version !== upcastsOf(stream.kind, type).length + 1) return undefined;
    if (Number.isNaN(stamp.timeMs)) return undefined;
    events.push(event);
  } while (EVENT.lastIndex < text.length);
  return events;
}
