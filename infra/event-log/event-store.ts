import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Logger } from "../telemetry/logger.js";
import type { Metrics } from "../telemetry/metrics.js";
import type { Tracing } from "../telemetry/tracing.js";
import { createEntities, type Entities } from "./entities/entities.js";
import { snapshotsIn } from "./entities/snapshots.js";
import { type FactIndex, openFactIndex } from "./facts/fact-index.js";
import { segmentsIn } from "./facts/fact-segments.js";
import { type EventLog, openLog } from "./log/log.js";
import { type Broker, connectBroker } from "./nats/broker.js";
import { type Bucket, FORMER_INDEX, openBucket, removeBucket } from "./nats/buckets.js";
import type { NatsFiles } from "./nats/connecting.js";

export interface EventStoreOptions {
  url: string;
  files?: NatsFiles;
  replicas: number;
  aggregates: Aggregate<unknown, DomainEvent>[];
  /** Set for the embedded server, whose derived buckets skip the fsync and so cannot be trusted after a power cut. */
  embedded?: { mayHaveLostPower: boolean };
  logger: Logger;
  metrics: Metrics;
  tracing?: Tracing;
  nowMs?: () => number;
  isRestoring?: boolean;
}

/** Everything that lives in NATS. */
export interface EventStore {
  broker: Broker;
  log: EventLog;
  index: FactIndex;
  entities: Entities;
  /** A bucket whose loss costs only time. */
  derivedBucket(name: string, maxAgeMs?: number): Promise<Bucket>;
  /** A bucket that is as safe as the log, and is backed up with it. */
  durableBucket(name: string): Promise<Bucket>;
  stop(): Promise<void>;
}

export async function openEventStore(options: EventStoreOptions): Promise<EventStore> {
  const broker = await connectBroker(options.url, options.logger, options.files);
  let log: EventLog | undefined;
  try {
    const { replicas, embedded, logger, metrics, isRestoring, nowMs = Date.now } = options;
    const aggregates = new Map(options.aggregates.map((aggregate) => [aggregate.kind, aggregate]));
    const derivedBucket = async (name: string, maxAgeMs?: number): Promise<Bucket> => {
      const bucket = await openBucket(broker, {
        name: `fieldcast_${name}`,
        replicas,
        maxAgeMs,
        isDerived: true,
        unsynced: embedded !== undefined,
      });
      if (embedded?.mayHaveLostPower) await bucket.clear();
      return bucket;
    };
    const upcastsOf = (kind: string, type: string) => aggregates.get(kind)?.upcasts?.[type] ?? [];
    const opened = await openLog({
      broker,
      replicas,
      upcastsOf,
      logger,
      metrics,
      tracing: options.tracing,
      isRestoring,
    });
    log = opened;
    const snapshots = snapshotsIn(await derivedBucket("snapshots"));
    // With a NATS of one's own, a process of an earlier release may still be using it.
    if (embedded) await removeBucket(broker, `fieldcast_${FORMER_INDEX}`);
    const index = openFactIndex({
      log,
      segments: segmentsIn(await derivedBucket("facts"), options.aggregates),
      factsOf: ({ stream, body }) => aggregates.get(stream.kind)?.factsOf?.(body, stream.entityId) ?? [],
      logger,
      metrics,
    });
    return {
      broker,
      log,
      index,
      entities: createEntities({ log, index, snapshots, logger, metrics, nowMs }),
      derivedBucket,
      durableBucket: (name) => openBucket(broker, { name: `fieldcast_${name}`, replicas }),
      async stop() {
        await index.stop().catch((error: unknown) => logger.warn({ err: error }, "Could not store the index"));
        await Promise.all([opened.stop(), broker.close()]);
      },
    };
  } catch (error) {
    await Promise.all([log?.stop(), broker.close()]);
    throw error;
  }
}
