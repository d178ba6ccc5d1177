import { Refusal } from "#domain/decision.js";
import type { EventLog } from "#infra/event-log/log.js";
import { type Database, isOutage } from "#infra/postgres/database.js";
import { checkpointOf, type Projection, skippedBy } from "#infra/postgres/projection.js";
import { pause, within } from "#infra/process/waiting.js";
import { createPastReader, momentOf, type Past } from "./past.js";

const WAIT_MS = 2000;

export type Query<Answer> = (database: Database) => Promise<Answer>;

export interface Progress {
  position: number;
  skipped: { count: number; last: number | null };
}

export interface ReadModels {
  projections: readonly Projection[];
  /**
   * Runs the query once the projection holds everything that was in the log at this call. With `past.asOf`, the query
   * sees tables that hold only what that history had led to by then. It cannot use views.
   */
  read<Answer>(projection: Projection, query: Query<Answer>, past?: Past): Promise<Answer>;
  /** Undefined if the database does not answer. */
  progressOf(projection: Projection): Promise<Progress | undefined>;
}

export interface ReadModelOptions {
  projections: readonly Projection[];
  log: EventLog;
  database: Database;
  /** Tells the projector, if it runs in this process, that a reader is waiting. */
  hurry(projection: Projection): void;
}

export function createReadModels({ projections, log, database, hurry }: ReadModelOptions): ReadModels {
  const readPast = createPastReader(log);
  const away = (): Refusal =>
    new Refusal(
      "unavailable",
      "The database is unreachable. Commands and streams still work, and the read models will catch up.",
    );

  async function caughtUp(projection: Projection): Promise<void> {
    const head = await log.head();
    const giveUpAtMs = performance.now() + WAIT_MS;
    let failure = away;
    for (let round = 1; performance.now() < giveUpAtMs; round++) {
      hurry(projection);
      try {
        const checkpoint = await within(
          giveUpAtMs - performance.now(),
          checkpointOf(database, projection.name),
          failure,
        );
        const position = checkpoint?.version === projection.version ? checkpoint.sequence : -1;
        if (checkpoint && position >= head && (await log.holds(checkpoint))) return;
        failure = () =>
          new Refusal(
            "unavailable",
            `The ${projection.name} read models are catching up: they are at commit ${Math.max(0, position)} of ${head}.`,
          );
      } catch (error) {
        if (!isOutage(error)) throw error;
        failure = away;
      }
      await pause(Math.min(2 * round, 50));
    }
    throw failure();
  }

  return {
    projections,
    async read(projection, query, past) {
      const hadHappened = past?.asOf === undefined ? undefined : await momentOf(log, past.asOf);
      await caughtUp(projection);
      try {
        if (past && hadHappened) return await readPast({ database, projection, history: past, hadHappened }, query);
        // One snapshot, so that an answer made of several queries agrees with itself.
        return await database
          .transaction()
          .setIsolationLevel("repeatable read")
          .setAccessMode("read only")
          .execute(query);
      } catch (error) {
        throw !(error instanceof Refusal) && isOutage(error) ? away() : error;
      }
    },
    progressOf({ name }) {
      const progress = Promise.all([checkpointOf(database, name), skippedBy(database, name)]);
      return within(WAIT_MS, progress, away).then(
        ([checkpoint, skipped]) => ({ position: checkpoint?.sequence ?? 0, skipped }),
        () => undefined,
      );
    },
  };
}
