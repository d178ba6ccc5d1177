import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { storable } from "../../input/text.js";
import type { Health } from "../../process/worker.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { Commit } from "../log/commit.js";
import type { EventLog } from "../log/log.js";
import { streamName } from "../log/streams.js";

/** No more entities than this are counted, or logged. */
const MAX_NOTED = 10_000;
const WAYS_ON = {
  newer: "Upgrade this one.",
  broken: "Restore a backup, or go on without it with fieldcast audit accept-loss.",
};

/** Why a commit leaves its entity with no state that can be trusted. */
export type Flaw = NonNullable<Commit["unreadable"]>;

/** The entities that this process has found it cannot read. */
export interface Unreadable {
  /** If the commit cannot be folded, notes its entity, and gives the refusal. */
  inspect(
    commit: Commit,
    aggregate: Pick<Aggregate<unknown, DomainEvent>, "eventTypes"> | undefined,
  ): string | undefined;
  /** The same for a flaw that the caller has found. Undefined if it lies within an accepted loss. */
  note(commit: Commit, flaw: Flaw): string | undefined;
  /** The first commit that no release could fold, if one has been met. */
  firstBroken(): number | undefined;
  health(): Health;
}

export function createUnreadable(log: Pick<EventLog, "guard">, logger: Logger, metrics: Metrics): Unreadable {
  const noted = new Map<string, { sequence: number; newer: boolean }>();

  function note({ stream, sequence }: Commit, { reason, newer }: Flaw): string | undefined {
    if (!newer && sequence <= log.guard.losses.acceptedUpTo) return undefined;
    const name = streamName(stream);
    const refusal = newer
      ? `${name} was written by a newer Fieldcast (commit ${sequence}: ${reason}). ${WAYS_ON.newer}`
      : `${name} cannot be read (commit ${sequence}: ${reason}). ${WAYS_ON.broken}`;
    if (!noted.has(name) && noted.size < MAX_NOTED) {
      noted.set(name, { sequence, newer });
      metrics.unreadableEntities.set(noted.size);
      logger.error({ stream: name, position: sequence }, refusal);
    }
    return refusal;
  }

  return {
    note,
    inspect(commit, aggregate) {
      if (commit.unreadable) return note(commit, commit.unreadable);
      const unknown = commit.events.find(({ body }) => !aggregate || !Object.hasOwn(aggregate.eventTypes, body.type));
      if (!unknown) return undefined;
      return note(commit, { reason: `it has the unknown event ${storable(unknown.body.type, 100)}`, newer: true });
    },
    firstBroken: () => [...noted.values()].find(({ newer }) => !newer)?.sequence,
    health() {
      const [first] = noted.values();
      if (!first) return { status: "ok", details: "all readable" };
      // /health is public, so it gets no entity's name.
      const count = noted.size === 1 ? "1 entity is" : `${noted.size} entities are`;
      const cause = first.newer
        ? `was written by a newer Fieldcast. ${WAYS_ON.newer}`
        : `cannot be read. ${WAYS_ON.broken}`;
      return {
        status: "degraded",
        details: `${count} refused, and named in the server's log. Commit ${first.sequence} ${cause}`,
      };
    },
  };
}
