import { Refusal } from "#domain/decision.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { type Database, inSchema, SCHEMA } from "#infra/postgres/database.js";
import { ConnectionFailure, isOutage } from "#infra/postgres/failures.js";
import { type Checkpoint, isOfRelease, type Projection, skippedBy } from "#infra/postgres/projection.js";
import { isRunning, schemaOf } from "#infra/postgres/rebuilds.js";
import { pause, within } from "#infra/process/waiting.js";
import { createPastReader, momentOf, type Past } from "./past.js";
import { positionIn, readTableState, type TableState } from "./table-state.js";

const WAIT_MS = 2000;
/** A read waits for the rebuild of outdated rows only if that has no more than this to go, and only for half its time. */
const NEARLY_BUILT_COMMITS = 2000;

export type Query<Answer> = (database: Database) => Promise<Answer>;

export interface Progress extends TableState {
  position: number;
  skipped: { count: number; last: number | null };
}

export interface ReadModels {
  projections: readonly Projection[];
  /**
   * Runs the query once the projection holds everything that was in the log at this call. The query may run twice, and
   * should name no schema: at the end of a rebuild it is given the rebuild's tables.
   *
   * With `past.asOf`, it is given tables that hold only what that history had led to by then, and no views.
   */
  read<Answer>(projection: Projection, query: Query<Answer>, past?: Past): Promise<Answer>;
  /** Waits, as long as a read would, for the live tables to catch up. Names the projections whose tables have not. */
  awaitLive(): Promise<string[]>;
  /** Undefined if the database does not answer. */
  progressOf(projection: Projection): Promise<Progress | undefined>;
  /** What keeps this process from using the database, if that is known and waiting will not help. */
  databaseProblem(): string | undefined;
}

export interface ReadModelOptions extends Pick<ReadModels, "databaseProblem"> {
  projections: readonly Projection[];
  log: EventLog;
  database: Database;
  /** Tells the projector, if it runs in this process, that a reader is waiting. */
  hurry(projection: Projection): void;
}

export function databaseAway(cause?: unknown): Refusal {
  const problem = cause instanceof ConnectionFailure ? cause.problem : undefined;
  const why = problem ?? "The database is unreachable, or too slow to answer.";
  return new Refusal("unavailable", `${why} Commands and streams still work, and the read models will catch up.`);
}

export function createReadModels(options: ReadModelOptions): ReadModels {
  const { projections, log, database, hurry, databaseProblem } = options;
  const readPast = createPastReader(log);

  /** The schema whose tables hold the log up to `head`, if there is one. */
  async function choose(projection: Projection, tables: TableState, head: number, isLate: boolean) {
    const { live, built, rebuild, isOutdated } = tables;
    const holdsHead = async (checkpoint?: Checkpoint): Promise<boolean> =>
      isOfRelease(checkpoint, projection) && checkpoint.sequence >= head && log.holds(checkpoint);
    const isWorthWaiting =
      isOutdated && !isLate && rebuild && isRunning(rebuild) && head - (built?.sequence ?? 0) <= NEARLY_BUILT_COMMITS;
    if (!isOutdated && (await holdsHead(live))) return SCHEMA;
    if (rebuild && (await holdsHead(built))) return schemaOf(rebuild);
    return isOutdated && !isWorthWaiting && (await holdsHead(live)) ? SCHEMA : undefined;
  }

  async function currentSchema(projection: Projection, head: number): Promise<string> {
    const giveUpAtMs = performance.now() + WAIT_MS;
    let failure: () => Refusal = databaseAway;
    for (let round = 1; performance.now() < giveUpAtMs; round++) {
      hurry(projection);
      try {
        const leftMs = giveUpAtMs - performance.now();
        const tables = await within(leftMs, readTableState(database, projection), failure);
        const schema = await choose(projection, tables, head, leftMs < WAIT_MS / 2);
        if (schema) return schema;
        const position = isOfRelease(tables.live, projection) ? tables.live.sequence : 0;
        failure = () =>
          new Refusal(
            "unavailable",
            `The ${projection.name} read models are catching up: they are at commit ${position} of ${head}.`,
          );
      } catch (error) {
        if (!isOutage(error)) throw error;
        failure = () => databaseAway(error);
      }
      await pause(Math.min(2 * round, 50));
    }
    throw failure();
  }

  function readPresent<Answer>(schema: string, query: Query<Answer>): Promise<Answer> {
    // One snapshot, so that an answer made of several queries agrees with itself.
    return inSchema(database, schema)
      .transaction()
      .setIsolationLevel("repeatable read")
      .setAccessMode("read only")
      .execute(query);
  }

  return {
    projections,
    databaseProblem,
    async read(projection, query, past) {
      const hadHappened = past?.asOf === undefined ? undefined : await momentOf(log, past.asOf);
      const head = await log.head();
      for (let tries = 1; ; tries++) {
        const schema = await currentSchema(projection, head);
        try {
          return await (past && hadHappened
            ? readPast({ database, schema, projection, history: past, hadHappened }, query)
            : readPresent(schema, query));
        } catch (error) {
          if (!isOutage(error)) throw error;
          // A rebuild's tables go once the live ones have taken over.
          if (schema === SCHEMA || tries > 1) throw databaseAway(error);
        }
      }
    },
    async awaitLive() {
      const head = await log.head();
      const schemas = await Promise.all(projections.map((one) => currentSchema(one, head).catch(() => undefined)));
      return projections.filter((_, index) => schemas[index] !== SCHEMA).map(({ name }) => name);
    },
    progressOf(projection) {
      hurry(projection);
      const progress = Promise.all([
        readTableState(database, projection),
        skippedBy({ database, projection, schema: SCHEMA }),
      ]);
      return within(WAIT_MS, progress, databaseAway).then(
        ([tables, skipped]) => ({ ...tables, position: positionIn(tables), skipped }),
        () => undefined,
      );
    },
  };
}
