import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Disk } from "../process/reserve.js";
import type { Worker } from "../process/worker.js";
import type { Logger } from "../telemetry/logger.js";
import type { Metrics } from "../telemetry/metrics.js";
import type { Tracing } from "../telemetry/tracing.js";
import { createEntities, type Entities } from "./entities/entities.js";
import { snapshotsIn } from "./entities/snapshots.js";
import { createUnreadable, type Unreadable } from "./entities/unreadable.js";
import { type FactIndex, openFactIndex } from "./facts/fact-index.js";
import type { CopiesPlace } from "./facts/run-copies.js";
import { familyOf, RUNS_BUCKET, runsIn } from "./facts/run-store.js";
import { noGuard, openGuard } from "./guard/guard.js";
import { type Witnesses, witnessesIn } from "./guard/witnesses.js";
import { hashOf } from "./log/commit.js";
import { derivedBuckets } from "./log/copying.js";
import { type EventLog, openLog } from "./log/log.js";
import { openStore, type Store } from "./log/store.js";
import { type Broker, connectBroker } from "./nats/broker.js";
import { type Bucket, emptyBucket, FORMER_INDEXES, openBucket, removeBucket } from "./nats/buckets.js";
import type { NatsFiles } from "./nats/connecting.js";

/** Derived, in that no backup needs it, but synced. */
const MARKS = "marks";

export interface EventStoreOptions {
  url: string;
  files?: NatsFiles;
  replicas: number;
  aggregates: Aggregate<unknown, DomainEvent>[];
  /**
   * Set for the embedded server, whose derived buckets skip the fsync. After a power cut they may be behind, which costs
   * only time. In a copy they may be ahead of the log, and are emptied.
   */
  embedded?: { isCopy: boolean };
  /** The embedded server's. Nothing is appended once it is nearly full. */
  disk?: Disk;
  logger: Logger;
  metrics: Metrics;
  tracing?: Tracing;
  nowMs?: () => number;
  /** The file in which this process keeps how far the log has come. */
  markFile?: string;
  /** Where this process caches the index. Without it, most lookups ask NATS. */
  indexCache?: CopiesPlace;
  /** Takes the log as it is, whatever it lacks. */
  isRestoring?: boolean;
  /** With `isRestoring`: the epoch that the log is about to enter. */
  epoch?: number;
}

/** Everything that lives in NATS. */
export interface EventStore {
  broker: Broker;
  log: EventLog;
  index: FactIndex;
  entities: Entities;
  unreadable: Unreadable;
  witnesses: Witnesses;
  isCompressionNew: Store["isCompressionNew"];
  /** A bucket whose loss costs only time. */
  derivedBucket(name: string, maxAgeMs?: number): Promise<Bucket>;
  /** A bucket that is as safe as the log, and is backed up with it. */
  durableBucket(name: string): Promise<Bucket>;
  /** Empties the derived buckets, and opens the log a second time with no guard, so that a loss can be accepted. */
  openUnguarded(epoch: number): Promise<EventStore>;
  stop(): Promise<void>;
}

export async function openEventStore(options: EventStoreOptions): Promise<EventStore> {
  const broker = await connectBroker(options.url, options.logger, options.files);
  let started: Worker | undefined;
  try {
    const { replicas, embedded, logger, metrics, isRestoring, nowMs = Date.now } = options;
    const aggregates = new Map(options.aggregates.map((aggregate) => [aggregate.kind, aggregate]));
    const stored = await openStore(broker, replicas, isRestoring);
    // A process that lacks the setting must not add a bucket of one replica to a replicated log.
    const copies = { replicas, newReplicas: stored.replicas };
    const marks = await openBucket(broker, { name: `fieldcast_${MARKS}`, ...copies, isDerived: true });
    const mark = { path: options.markFile, source: embedded ? "embedded" : sourceOf(options.url) };
    const guard = isRestoring
      ? noGuard(options.epoch)
      : await openGuard({ broker, store: stored, bucket: marks, mark, logger, metrics });
    started = guard;
    const upcastsOf = (kind: string, type: string) => aggregates.get(kind)?.upcasts?.[type] ?? [];
    const log = await openLog({
      broker,
      store: stored,
      guard,
      upcastsOf,
      logger,
      metrics,
      tracing: options.tracing,
      disk: options.disk,
    });
    started = log;
    const derivedBucket = async (name: string, maxAgeMs?: number): Promise<Bucket> => {
      const bucket = await openBucket(broker, {
        name: `fieldcast_${name}`,
        ...copies,
        maxAgeMs,
        isDerived: true,
        unsynced: embedded !== undefined,
        keyPrefix: guard.epoch > 0 ? `${guard.epoch} ` : "",
      });
      if (embedded?.isCopy) await bucket.clear();
      // What is derived from a damaged log would be wrong for one that is whole again.
      return { ...bucket, put: async (key, value) => (guard.obstacle ? undefined : bucket.put(key, value)) };
    };
    const snapshots = snapshotsIn(await derivedBucket("snapshots"));
    // With a NATS of one's own, a process of an earlier release may still be using it.
    for (const name of embedded ? FORMER_INDEXES : []) await removeBucket(broker, `fieldcast_${name}`);
    const unreadable = createUnreadable(log, logger, metrics);
    // Synced, since making it again after a power cut would take as long as reading the whole log.
    const runs = await openBucket(broker, { name: RUNS_BUCKET, ...copies, isDerived: true });
    const index = openFactIndex({
      broker,
      log,
      store: runsIn(broker, runs, familyOf(log.id, guard.epoch, options.aggregates), options.disk),
      copies: options.indexCache,
      factsOf: ({ stream, body }) => aggregates.get(stream.kind)?.factsOf?.(body, stream.entityId) ?? [],
      isReadable: (commit) => !unreadable.inspect(commit, aggregates.get(commit.stream.kind)),
      logger,
      metrics,
    });
    return {
      broker,
      log,
      index,
      entities: createEntities({ log, index, snapshots, unreadable, logger, metrics, nowMs }),
      unreadable,
      witnesses: witnessesIn(marks, log, stored.isOfEarlierRelease),
      isCompressionNew: stored.isCompressionNew,
      derivedBucket,
      async openUnguarded(epoch) {
        for (const name of await derivedBuckets(broker))
          if (name !== MARKS) await emptyBucket(broker, `fieldcast_${name}`);
        return openEventStore({
          ...options,
          embedded: embedded && { isCopy: false },
          indexCache: undefined,
          isRestoring: true,
          epoch,
        });
      },
      durableBucket: (name) => openBucket(broker, { name: `fieldcast_${name}`, ...copies }),
      async stop() {
        await index.stop().catch((error: unknown) => logger.warn({ err: error }, "Could not store the index"));
        await Promise.all([log.stop(), broker.close()]);
      },
    };
  } catch (error) {
    await Promise.all([started?.stop(), broker.close()]);
    throw error;
  }
}

/** Tells one NATS from another, and holds no password. */
function sourceOf(url: string): string {
  return hashOf(Buffer.from(url.replace(/[^/,]*@/g, ""))).slice(0, 8);
}
