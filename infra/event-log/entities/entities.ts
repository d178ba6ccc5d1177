import { LRUCache } from "lru-cache";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { streamName } from "../log/streams.js";
import type { Command, Origin } from "./command.js";
import { CommandQueue, type QueueSources } from "./command-queue.js";
import { Entity, type EntitySources } from "./entity.js";

const MAX_IDLE_ENTITIES = 5000;
/** One that nobody has used while this many commits went by is dropped, so that finished ones do not pile up. */
const IDLE_COMMITS = 20_000;
const DROP_EVERY_COMMITS = 1000;

export interface Entities {
  /** Answers once the command's events are on disk. Throws a `Refusal` if it was refused. */
  execute<State, Event extends DomainEvent, Answer>(
    aggregate: Aggregate<State, Event>,
    entityId: string,
    origin: Origin,
    command: Command<State, Event, Answer>,
  ): Promise<Answer>;
  /**
   * The state as of the last commit that this process has heard of. If that fails the test `suffices`, the state as of
   * this call. It is the live object: read what you need before the next `await`, and change nothing.
   */
  read<State, Event extends DomainEvent>(
    aggregate: Aggregate<State, Event>,
    entityId: string,
    suffices?: (state: State) => boolean,
  ): Promise<State>;
}

/** For `read`, where no cached answer will do. */
export const FRESH = (): boolean => false;

interface Held<State = unknown, Event extends DomainEvent = DomainEvent> {
  entity: Entity<State, Event>;
  queue: CommandQueue<State, Event>;
  users: number;
  /** The log's position. */
  usedAt: number;
}

/** Keeps recently used entities in memory, current with the log. */
export function createEntities(sources: EntitySources & QueueSources): Entities {
  const inUse = new Map<string, Held>();
  const idle = new LRUCache<string, Held>({ max: MAX_IDLE_ENTITIES });
  sources.log.listen((commit) => {
    const name = streamName(commit.stream);
    (inUse.get(name) ?? idle.peek(name))?.entity.hear(commit);
    if (commit.sequence % DROP_EVERY_COMMITS === 0) dropUnusedSince(commit.sequence - IDLE_COMMITS);
  });

  function dropUnusedSince(position: number): void {
    for (const [name, { usedAt }] of [...idle.entries()]) if (usedAt < position) idle.delete(name);
    sources.metrics.cachedEntities.set(idle.size);
  }

  async function use<State, Event extends DomainEvent, Result>(
    aggregate: Aggregate<State, Event>,
    entityId: string,
    work: (held: Held<State, Event>) => Promise<Result>,
  ): Promise<Result> {
    const name = streamName({ kind: aggregate.kind, entityId });
    const held = inUse.get(name) ?? idle.peek(name) ?? hold(aggregate as Aggregate<unknown, DomainEvent>, entityId);
    held.users += 1;
    inUse.set(name, held);
    try {
      return await work(held as Held<State, Event>);
    } finally {
      if (--held.users === 0) {
        inUse.delete(name);
        held.usedAt = sources.log.position;
        // Ids that name nothing are not kept, so that asking for many cannot push real entities out.
        if (held.entity.last) idle.set(name, held);
        sources.metrics.cachedEntities.set(idle.size);
      }
    }
  }

  function hold(aggregate: Aggregate<unknown, DomainEvent>, entityId: string): Held {
    const entity = new Entity(aggregate, entityId, sources);
    return { entity, queue: new CommandQueue(entity, sources), users: 0, usedAt: 0 };
  }

  return {
    execute: (aggregate, entityId, origin, command) =>
      use(aggregate, entityId, ({ queue }) => queue.submit(origin, command)),
    async read<State, Event extends DomainEvent>(
      aggregate: Aggregate<State, Event>,
      entityId: string,
      suffices?: (state: State) => boolean,
    ) {
      // Every request reads the keyring, so what is at hand is given with no bookkeeping.
      const name = streamName({ kind: aggregate.kind, entityId });
      const held = inUse.get(name) ?? idle.get(name);
      if (held) held.usedAt = sources.log.position;
      const known = held?.entity as Entity<State, Event> | undefined;
      if (known?.isReady && (!suffices || suffices(known.state))) return known.state;
      return use(aggregate, entityId, async ({ entity }) => {
        await entity.load();
        if (suffices && !suffices(entity.state)) await entity.refresh();
        return entity.state;
      });
    },
  };
}
