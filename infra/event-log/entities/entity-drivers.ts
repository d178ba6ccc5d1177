import { setMaxListeners } from "node:events";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { repeat, type Stoppable } from "../../process/background.js";
import type { Bell } from "../../process/waiting.js";
import type { Logger } from "../../telemetry/logger.js";
import type { EventStore } from "../event-store.js";
import type { Mark } from "../log/cursor.js";
import type { Bucket } from "../nats/buckets.js";
import { snapshotsIn } from "./snapshots.js";

const SAVE_MS = 5000;
/** Each load asks for up to a megabyte, and NATS drops a connection that has 64 MB waiting. */
const LOADS_AT_ONCE = 8;

/** Does one entity's work until it has none. */
export interface EntityDriver {
  /** Rung when the entity changes. */
  bell: Bell;
  /** Never rejects. `onIdle` must be called in the same turn in which the entity is seen to have no work. */
  run(onIdle: () => void): Promise<void>;
}

export interface DrivenEntities<State, Event extends DomainEvent> {
  store: Pick<EventStore, "log" | "entities">;
  aggregate: Aggregate<State, Event>;
  /** Names their list in the bucket, and in the log's lines: "flights". */
  what: string;
  bucket: Bucket;
  logger: Logger;
}

/** Gives a driver to each entity that may have work. A saved list of them spares the next start from reading the whole log. */
export function driveEntities<State, Event extends DomainEvent>(
  { store: { log, entities }, aggregate, what, bucket, logger }: DrivenEntities<State, Event>,
  driverFor: (entityId: string, stopped: AbortSignal) => EntityDriver,
): Stoppable {
  const { kind } = aggregate;
  const name = `${what} at work`;
  const snapshots = snapshotsIn(bucket);
  const drivers = new Map<string, EntityDriver>();
  const running = new Set<Promise<void>>();
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);

  function wake(entityId: string): void {
    drivers.get(entityId)?.bell.ring();
    if (drivers.has(entityId) || stopping.signal.aborted) return;
    const driver = driverFor(entityId, stopping.signal);
    drivers.set(entityId, driver);
    const run = driver.run(() => drivers.delete(entityId)).then(() => void running.delete(run));
    running.add(run);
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
      if (stopping.signal.aborted) return;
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
      if (stopping.signal.aborted) return;
      for (const { stream } of page) entityIds.add(stream.entityId);
    }
    // With no saved list, as after a restore, these are all that there ever were.
    const waiting = entityIds.values();
    await Promise.all(Array.from({ length: LOADS_AT_ONCE }, () => loadAndWake(waiting)));
    isCaughtUp = !stopping.signal.aborted;
  }

  async function save(): Promise<void> {
    if (!unsaved || !isCaughtUp) return;
    const { saved } = snapshots.save(name, unsaved, [...drivers.keys()]);
    unsaved = undefined;
    await saved;
  }

  const keeping = repeat({ what: `keep the list of ${name}`, pauseMs: SAVE_MS, logger }, () =>
    isCaughtUp ? save() : catchUp(),
  );
  return {
    async stop() {
      stopListening();
      stopping.abort();
      await Promise.all([keeping.stop(), ...running]);
      await save();
    },
  };
}
