import { Refusal } from "#domain/decision.js";
import type { Disk } from "../../process/reserve.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { Tracing } from "../../telemetry/tracing.js";
import type { Guard } from "../guard/guard.js";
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
import { createGaps } from "./gaps.js";
import { consumeLive, createBackfill, type Receiver } from "./live-consumer.js";
import { skimCommit } from "./skimming.js";
import { watchStorage } from "./storage-fault.js";
import { STREAM, type Store } from "./store.js";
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
  /** Once it has stopped the process, nothing is appended, followed or passed to a listener. */
  readonly guard: Guard;
  /** The newest commit that this process has passed to its listeners. */
  readonly position: number;
  /** Why NATS stores nothing though it answers, if an append has shown that. */
  storageFault(): string | undefined;
  /** The newest commit in the log, as of this call. */
  head(): Promise<number>;
  replicasBehind: Store["replicasBehind"];
  missing: Store["missing"];
  /** Undefined on a conflict, which is certain: these events are not in the log and never will be. */
  append(append: Append): Promise<Commit | undefined>;
  at(sequence: number): Promise<Commit | undefined>;
  /** 0 if it has no commit. A caller that knows it to have some saves a request by saying so. */
  lastOf(stream: Stream, hasCommits?: boolean): Promise<number>;
  /** Yields pages at the caller's pace. A read of the whole log refuses at a lost commit, unless the loss was accepted. */
  read(range: Range): AsyncGenerator<Commit[]>;
  /** Like `read`, and quicker for a caller that keeps no part of an event, and looks at the data of few. */
  skim<Made>(range: Range, make: Skimmer<Made>): AsyncGenerator<Made>;
  /** Like `read`, but gives the bytes as they are stored, never from this process's memory, and reads on past a loss. */
  readStored(range: Range): AsyncGenerator<StoredMessage[]>;
  /** Like `read`, and goes on with new commits until the signal aborts. */
  follow(after: number, signal: AbortSignal): AsyncGenerator<Commit[]>;
  listen(listener: Listener): () => void;
  /** Waits until `position` is at least this. */
  reached(sequence: number): Promise<void>;
  /** Waits until `position` is past this, or until the signal or the limit, so that a worker rests while nothing happens. */
  passed(sequence: number, signal: AbortSignal, limitMs?: number): Promise<boolean>;
  /** Whether something derived up to this mark was derived from this log. */
  holds(mark: Mark): Promise<boolean>;
  locate(cursor: string): Promise<RecordedEvent | UnusableCursor>;
  stop(): Promise<void>;
}

export interface LogOptions {
  broker: Broker;
  store: Store;
  /** Is stopped with the log. */
  guard: Guard;
  upcastsOf: UpcastsOf;
  logger: Logger;
  metrics: Metrics;
  tracing?: Tracing;
  disk?: Disk;
}

const eventsOf = (commits: Commit[]): RecordedEvent[] => commits.flatMap(({ events }) => events);

export async function openLog(options: LogOptions): Promise<EventLog> {
  const { broker, store, guard, upcastsOf, logger, metrics, tracing } = options;
  const tail = new Tail(await store.head(), logger);
  const gaps = createGaps(store, guard, () => tail.position.value);
  const gate = (): Promise<void> | undefined => (guard.isTrusted ? undefined : guard.check());
  const publishChecks = { gate, searchLast: gaps.searchLast };
  const decoder = createDecoder(store, upcastsOf, logger);
  const storage = watchStorage(broker, store, () => tail.position.value);
  tail.listen(({ sequence }) => metrics.logPosition.set(sequence));
  /** By subject. The consumer often has a commit before its writer has the reply, and need not decode what is at hand. */
  const appending = new Map<string, { bytes: Buffer; at(sequence: number): Commit }>();
  const receiver: Receiver = {
    position: () => tail.position.value,
    gate,
    receive(message) {
      if (message.sequence <= tail.position.value) return true;
      if (message.sequence > tail.position.value + 1 || !guard.isTrusted) return false;
      const own = appending.get(message.subject);
      const commit = own?.bytes.equals(message.bytes) ? own.at(message.sequence) : decoder.now(message);
      if (commit) advance(commit);
      return commit !== undefined;
    },
    async confirm(message) {
      await gate();
      const skipped = await gaps.fetch(tail.position.value, message.sequence);
      for (const commit of await decoder.page([...skipped, message])) advance(commit);
    },
  };
  const consumer = consumeLive(broker, logger, receiver);
  void guard.halted.then(consumer.stop);
  if (store.isReplicated) broker.watchLeader(STREAM, createBackfill(store, receiver));

  function advance(commit: Commit): void {
    if (commit.sequence <= tail.position.value || guard.obstacle) return;
    guard.note(commit);
    tail.advance(commit);
  }

  function readPages({ after, upTo, stream }: Range, readsOn = false): AsyncGenerator<StoredMessage[]> {
    return stream ? store.pages(subjectOf(stream), after, upTo) : gaps.pages(after, upTo, readsOn);
  }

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
    guard,
    head: store.head,
    replicasBehind: store.replicasBehind,
    missing: store.missing,
    storageFault: storage.fault,
    readStored: (range) => readPages(range, true),
    listen: (listener) => tail.listen(listener),
    passed: (sequence, signal, limitMs) => tail.position.reached(sequence + 1, signal, limitMs),
    stop: async () => void (await Promise.all([consumer.stop(), guard.stop()])),

    async append({ stream, previous, events, encoded, receipts }) {
      options.disk?.requireRoomForLog();
      const bytes = encodeCommit(stream, previous?.hash ?? null, encoded, receipts);
      const [subject, expected] = [subjectOf(stream), previous?.sequence ?? 0];
      const startMs = performance.now();
      const { reached } = guard;
      const published = store
        .publish(subject, bytes, expected, publishChecks)
        .catch((error) => storage.explain(error, subject, expected));
      const hash = hashOf(bytes);
      const at = (sequence: number): Commit => {
        const recorded = place(store.logId, stream, { sequence, hash }, events);
        const sizeBytes = bytes.length;
        return { sequence, hash, stream, previous: previous?.hash ?? null, events: recorded, receipts, sizeBytes };
      };
      appending.set(subject, { bytes, at });
      const sequence = await published.finally(() => appending.delete(subject));
      metrics.appendSeconds.observe((performance.now() - startMs) / 1000);
      if (sequence === undefined) return undefined;
      // A cluster's new leader may lack commits, and take over with no outage that this process could see.
      if (sequence <= reached) await guard.check({ witness: "a server's mark", sequence: reached });
      guard.throwIfHalted();
      const commit = tail.at(sequence) ?? at(sequence);
      guard.noteOwn(commit);
      if (sequence === tail.position.value + 1) advance(commit);
      for (const { body } of events) metrics.appendedEvents.inc({ type: body.type });
      tracing?.stored(commit);
      return commit;
    },

    at: async (sequence) => tail.at(sequence) ?? decoder.fetch(sequence),

    async lastOf(stream, hasCommits) {
      const subject = subjectOf(stream);
      // Asked first, since NATS says the same of an entity whose last commit is damaged as of one that has none.
      if (!hasCommits && !(await store.hasAnyOn(subject))) return 0;
      return (await store.lastOn(subject))?.sequence ?? gaps.searchLast(subject);
    },

    async *read(range) {
      const recent = recentIn(range);
      if (!recent) for await (const page of readPages(range)) yield decoder.page(page);
      else if (recent.length > 0) yield recent;
    },

    async *skim(range, make) {
      const recent = recentIn(range);
      if (recent) return yield make(eventsOf(recent), range.upTo);
      for await (const page of readPages(range)) {
        const upTo = page.at(-1)?.sequence ?? range.upTo;
        const doubted: StoredMessage[] = [];
        const made = make(skimAll(page, doubted), upTo);
        yield doubted.length === 0 ? made : make(eventsOf(await decoder.page(page)), upTo);
      }
    },

    async *follow(after, signal) {
      while ((await log.passed(after, signal)) && !signal.aborted) {
        const upTo = tail.position.value;
        for await (const page of log.read({ after, upTo })) {
          if (signal.aborted) return;
          guard.throwIfHalted();
          yield page;
        }
        after = upTo;
      }
    },

    async reached(sequence) {
      if (await tail.position.reachedWithin(sequence, CATCH_UP_MS)) return;
      throw new Refusal("unavailable", guard.obstacle ?? "This gateway is behind the event log.");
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
