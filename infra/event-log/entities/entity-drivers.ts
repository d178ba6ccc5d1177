import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { type Backoff, retry } from "../../process/retry.js";
import { Wakeup } from "../../process/waiting.js";
import { createTaskGroup, repeat, type Worker } from "../../process/worker.js";
import type { Logger } from "../../telemetry/logger.js";
import type { EventStore } from "../event-store.js";
import type { Mark } from "../log/cursor.js";
import type { Bucket } from "../nats/buckets.js";
import { snapshotsIn } from "./snapshots.js";

const SAVE_MS = 5000;
/** Each load asks for up to a megabyte, and NATS drops a connection that has 64 MB waiting. */
const LOADS_AT_ONCE = 8;
const BACKOFF: Backoff = { firstMs: 100, maxMs: 15_000 };

/** Does one entity's work until it has none. */
export interface EntityDriver {
  /**
   * Does some of the work. It is called again until it calls `onIdle`, which it must do in the same turn in which it
   * sees that the entity has no work. After a rejection it is called again with back-off.
   */
  run(onIdle: () => void): Promise<void>;
  /** Told of the first of several failures in a row. */
  onFailure(error: unknown): void;
  /** Called after the last run. */
  close?(): void;
}

export interface DrivenEntities<State, Event extends DomainEvent> {
  store: Pick<EventStore, "log" | "entities">;
  aggregate: Aggregate<State, Event>;
  /** Names their list in the bucket, and in the log's lines, as a plural noun. */
  what: string;
  bucket: Bucket;
  logger: Logger;
  backoff?: Backoff;
}

/**
 * Gives a driver to each entity that may have work, and notifies `changed` when that entity changes. A saved list of
 * them spares the next start from reading the whole log.
 */
export function driveEntities<State, Event extends DomainEvent>(
  { store: { log, entities }, aggregate, what, bucket, logger, backoff = BACKOFF }: DrivenEntities<State, Event>,
  driverFor: (entityId: string, stopped: AbortSignal, changed: Wakeup) => EntityDriver,
): Worker {
  const { kind } = aggregate;
  const name = `${what} at work`;
  const snapshots = snapshotsIn(bucket);
  const driven = new Map<string, Wakeup>();
  const tasks = createTaskGroup();
  const { signal } = tasks;

  async function drive(entityId: string, changed: Wakeup): Promise<void> {
    driven.set(entityId, changed);
    const driver = driverFor(entityId, signal, changed);
    const run = (): Promise<void> => driver.run(() => driven.delete(entityId));
    const onRetry = (error: unknown, failures: number): unknown => failures === 0 && driver.onFailure(error);
    // Only a stop ends the retries.
    while (driven.get(entityId) === changed && !signal.aborted)
      await retry(run, { backoff, signal, onRetry }).catch(() => {});
    driver.close?.();
  }

  function wake(entityId: string): void {
    driven.get(entityId)?.notify();
    if (!driven.has(entityId) && !signal.aborted) tasks.add(drive(entityId, new Wakeup()));
  }

  const upTo = log.position;
  let isCaughtUp = false;
  let unsaved: Mark | undefined;
  const stopListening = log.listen(({ stream, sequence, hash }) => {
    unsaved = { sequence, hash };
    if (stream.kind === kind) wake(stream.entityId);
  });

  async function loadAndWake(entityIds: Iterable<string>): Promise<void> {
    for (const entityId of entityIds) {
      if (signal.aborted) return;
      // Its driver meets the same failure, and reports it.
      await entities.read(aggregate, entityId).catch(() => {});
      wake(entityId);
    }
  }

  async function catchUp(): Promise<void> {
    const snapshot = await snapshots.load<string[]>(name);
    const saved = snapshot && (await log.holds(snapshot.mark)) ? snapshot : undefined;
    const entityIds = new Set(saved?.state);
    for await (const page of log.read({ after: saved?.mark.sequence ?? 0, upTo, stream: { kind } })) {
      if (signal.aborted) return;
      for (const { stream } of page) entityIds.add(stream.entityId);
    }
    // With no saved list, as after a restore, these are all that there ever were.
    const waiting = entityIds.values();
    await Promise.all(Array.from({ length: LOADS_AT_ONCE }, () => loadAndWake(waiting)));
    isCaughtUp = !signal.aborted;
  }

  async function save(): Promise<void> {
    if (!unsaved || !isCaughtUp) return;
    const { saved } = snapshots.save(name, unsaved, [...driven.keys()]);
    unsaved = undefined;
    await saved;
  }

  repeat({ what: `keep the list of ${name}`, pauseMs: SAVE_MS, logger, tasks }, () =>
    isCaughtUp ? save() : catchUp(),
  );
  return {
    async stop() {
      stopListening();
      await tasks.stop();
      await save();
    },
  };
}
