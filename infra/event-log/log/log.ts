import { Refusal } from "#domain/decision.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { Tracing } from "../../telemetry/tracing.js";
import type { Broker } from "../nats/broker.js";
import {
  type Commit,
  encodeCommit,
  hashOf,
  type NewEvent,
  place,
  type Receipt,
  type RecordedEvent,
  type StoredMessage,
  type UpcastsOf,
} from "./commit.js";
import { type Mark, parseCursor } from "./cursor.js";
import { createDecoder } from "./decoder.js";
import { consumeLive, createBackfill, type Receiver } from "./live-consumer.js";
import { skimCommit } from "./skimming.js";
import { openStore, STREAM } from "./store.js";
import { isWithin, type Stream, type StreamFilter, subjectOf } from "./streams.js";
import { type Listener, Tail } from "./tail.js";

const CATCH_UP_MS = 5000;

export interface Range {
  after: number;
  upTo: number;
  stream?: StreamFilter;
}

export interface Append {
  stream: Stream;
  /** The entity's last commit, if it has one. */
  previous?: Mark;
  events: NewEvent[];
  /** The same events, encoded. */
  encoded: string[];
  receipts: Receipt[];
}

/**
 * Makes something of a page, which reaches the commit `upTo`. Each event is made when it is asked for, so that it is
 * garbage before the next. They must be gone through at once, and with no side effect: a page may be given again.
 */
export type Skimmer<Made> = (events: Iterable<RecordedEvent>, upTo: number) => Made;

export type UnusableCursor = "malformed" | "other_log" | "past_head" | "diverged";

export interface EventLog {
  /** Made with the log, and kept by a restore. */
  readonly id: string;
  /** The newest commit that this process has passed to its listeners. */
  readonly position: number;
  /** The newest commit in the log, as of this call. */
  head(): Promise<number>;
  /** Undefined on a conflict, which is certain: these events are not in the log and never will be. */
  append(append: Append): Promise<Commit | undefined>;
  at(sequence: number): Promise<Commit | undefined>;
  lastOf(stream: Stream): Promise<number>;
  /** Yields pages at the caller's pace. */
  read(range: Range): AsyncGenerator<Commit[]>;
  /** Like `read`, and quicker for a caller that keeps no part of an event, and looks at the data of few. */
  skim<Made>(range: Range, make: Skimmer<Made>): AsyncGenerator<Made>;
  /** Like `read`, but gives the bytes as they are stored, and never from this process's memory. */
  readStored(range: Range): AsyncGenerator<StoredMessage[]>;
  /** Like `read`, and goes on with new commits until the signal aborts. */
  follow(after: number, signal: AbortSignal): AsyncGenerator<Commit[]>;
  listen(listener: Listener): () => void;
  /** Waits until `position` is at least this. */
  reached(sequence: number): Promise<void>;
  /** Whether something derived up to this mark was derived from this log. */
  holds(mark: Mark): Promise<boolean>;
  locate(cursor: string): Promise<RecordedEvent | UnusableCursor>;
  stop(): Promise<void>;
}

export interface LogOptions {
  broker: Broker;
  replicas: number;
  upcastsOf: UpcastsOf;
  logger: Logger;
  metrics: Metrics;
  tracing?: Tracing;
  /** Set by the restore itself. Any other process is refused a log whose restore has not finished. */
  isRestoring?: boolean;
}

const eventsOf = (commits: Commit[]): RecordedEvent[] => commits.flatMap(({ events }) => events);

export async function openLog(options: LogOptions): Promise<EventLog> {
  const { broker, replicas, upcastsOf, logger, metrics, tracing } = options;
  const store = await openStore(broker, replicas, options.isRestoring);
  const tail = new Tail(await store.head(), logger);
  const decoder = createDecoder(store, upcastsOf, logger);
  tail.listen(({ sequence }) => metrics.logPosition.set(sequence));
  /** By subject. The consumer often has a commit before its writer has the reply, and need not decode what is at hand. */
  const appending = new Map<string, { bytes: Buffer; at(sequence: number): Commit }>();
  const receiver: Receiver = {
    position: () => tail.position.value,
    receive(message) {
      if (message.sequence <= tail.position.value) return true;
      const own = appending.get(message.subject);
      const commit = own?.bytes.equals(message.bytes) ? own.at(message.sequence) : decoder.now(message);
      if (commit) tail.advance(commit);
      return commit !== undefined;
    },
    async confirm(message) {
      const commit = await decoder.confirm(message);
      if (commit.sequence > tail.position.value) tail.advance(commit);
    },
  };
  const consumer = consumeLive(broker, logger, receiver);
  if (store.isReplicated) broker.watchLeader(STREAM, createBackfill(store, receiver));

  /** Undefined unless memory has the whole range. */
  function recentIn({ after, upTo, stream }: Range): Commit[] | undefined {
    return after >= upTo ? [] : tail.between(after, upTo)?.filter((commit) => isWithin(commit.stream, stream));
  }

  /** Notes the messages that it has to leave out. */
  function* skimAll(messages: StoredMessage[], doubted: StoredMessage[]): Generator<RecordedEvent> {
    for (const message of messages) {
      const events = skimCommit(store.logId, message, upcastsOf) ?? decoder.now(message)?.events;
      if (events) yield* events;
      else doubted.push(message);
    }
  }

  const log: EventLog = {
    get position() {
      return tail.position.value;
    },
    id: store.logId,
    head: store.head,
    readStored: ({ after, upTo, stream }) => store.pages(subjectOf(stream), after, upTo),
    listen: (listener) => tail.listen(listener),
    stop: consumer.stop,

    async append({ stream, previous, events, encoded, receipts }) {
      const bytes = encodeCommit(stream, previous?.hash ?? null, encoded, receipts);
      const [subject, expected] = [subjectOf(stream), previous?.sequence ?? 0];
      const endTimer = metrics.appendSeconds.startTimer();
      const published = store.publish(subject, bytes, expected);
      const hash = hashOf(bytes);
      const at = (sequence: number): Commit => {
        const recorded = place(store.logId, stream, { sequence, hash }, events);
        return { sequence, hash, stream, events: recorded, receipts, sizeBytes: bytes.length };
      };
      appending.set(subject, { bytes, at });
      const sequence = await published.finally(() => appending.delete(subject));
      endTimer();
      if (sequence === undefined) return undefined;
      const commit = tail.at(sequence) ?? at(sequence);
      if (sequence === tail.position.value + 1) tail.advance(commit);
      for (const { body } of events) metrics.appendedEvents.inc({ type: body.type });
      tracing?.stored(commit);
      return commit;
    },

    at: async (sequence) => tail.at(sequence) ?? decoder.fetch(sequence),

    async lastOf(stream) {
      return (await store.lastOn(subjectOf(stream)))?.sequence ?? 0;
    },

    async *read(range) {
      const recent = recentIn(range);
      if (!recent) for await (const page of log.readStored(range)) yield decoder.page(page);
      else if (recent.length > 0) yield recent;
    },

    async *skim(range, make) {
      const recent = recentIn(range);
      if (recent) return yield make(eventsOf(recent), range.upTo);
      for await (const page of log.readStored(range)) {
        const upTo = page.at(-1)?.sequence ?? range.upTo;
        const doubted: StoredMessage[] = [];
        const made = make(skimAll(page, doubted), upTo);
        yield doubted.length === 0 ? made : make(eventsOf(await decoder.page(page)), upTo);
      }
    },

    async *follow(after, signal) {
      while ((await tail.position.reached(after + 1, signal)) && !signal.aborted) {
        const upTo = tail.position.value;
        for await (const page of log.read({ after, upTo })) {
          if (signal.aborted) return;
          yield page;
        }
        after = upTo;
      }
    },

    async reached(sequence) {
      if (await tail.position.reachedWithin(sequence, CATCH_UP_MS)) return;
      throw new Refusal("unavailable", "This gateway is behind the event log.");
    },

    async holds({ sequence, hash }) {
      return sequence === 0 || (await log.at(sequence))?.hash === hash;
    },

    async locate(text) {
      const cursor = parseCursor(text);
      if (!cursor) return "malformed";
      if (cursor.logId !== store.logId) return "other_log";
      const commit = await log.at(cursor.sequence);
      if (!commit) return "past_head";
      return commit.hash.startsWith(cursor.hash) ? (commit.events[cursor.offset] ?? "malformed") : "diverged";
    },
  };
  return log;
}
