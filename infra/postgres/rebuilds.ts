import { sql } from "kysely";
import { type Database, inSchema, limitLockWaits, SCHEMA } from "./database.js";

/** Apart from the read models, whose tables hold nothing but what the log leads to. */
export const OWN_SCHEMA = `${SCHEMA}_projector`;
const COPY_PREFIX = `${SCHEMA}_rebuild_`;

/**
 * - `requested`: no projector has taken it up.
 * - `building`: the copy follows the log from its start.
 * - `swapping`: the live tables stand still and take the copy's rows. The copy goes on, and answers reads.
 * - `settling`: the live tables catch up with what came during the swap.
 */
const RUNNING = ["requested", "building", "swapping", "settling"] as const;
export type Phase = (typeof RUNNING)[number] | "done" | "failed";

/** How the live rows differed from what the log leads to. */
export type Differences = Record<"rows_added" | "rows_changed" | "rows_removed", number>;

/** A projection's latest. */
export interface Rebuild extends Differences {
  projection: string;
  id: string;
  reason: "requested" | "version";
  phase: Phase;
  requested_by: string;
  requested_at: string;
  finished_at: string | null;
  error: string | null;
}

export const REBUILDS_TABLE = `
  create schema if not exists ${OWN_SCHEMA};
  create table if not exists ${OWN_SCHEMA}.rebuilds (
    projection text primary key, id uuid not null, reason text not null, phase text not null,
    requested_by text not null, requested_at timestamptz not null, finished_at timestamptz,
    rows_added bigint not null, rows_changed bigint not null, rows_removed bigint not null, error text
  )`;

const tablesOf = (database: Database) => inSchema(database, OWN_SCHEMA).withTables<{ rebuilds: Rebuild }>();

export function isRunning({ phase }: Rebuild): boolean {
  return RUNNING.some((running) => running === phase);
}

/** Whether the live tables still hold rows that an older version made. */
export function leavesOutdated({ reason, phase }: Rebuild): boolean {
  return reason === "version" && phase !== "settling" && phase !== "done";
}

/** No two rebuilds share one, so a reader that comes late finds none instead of another's half-filled tables. */
export function schemaOf({ id }: Rebuild): string {
  return COPY_PREFIX + id.replaceAll("-", "");
}

export function rebuildOf(database: Database, projection: string): Promise<Rebuild | undefined> {
  return tablesOf(database).selectFrom("rebuilds").selectAll().where("projection", "=", projection).executeTakeFirst();
}

export function runningRebuilds(database: Database): Promise<Rebuild[]> {
  return tablesOf(database).selectFrom("rebuilds").selectAll().where("phase", "in", RUNNING).execute();
}

/** A rebuild that is running goes on instead, unless the version has changed under it. */
export async function requestRebuild(
  database: Database,
  projection: string,
  request: Pick<Rebuild, "id" | "reason" | "requested_by">,
): Promise<void> {
  const fresh = {
    ...request,
    ...{ rows_added: 0, rows_changed: 0, rows_removed: 0, finished_at: null, error: null },
    phase: "requested" as const,
    requested_at: sql<string>`now()`,
  };
  await tablesOf(database)
    .insertInto("rebuilds")
    .values({ projection, ...fresh })
    .onConflict((conflict) =>
      request.reason === "version"
        ? conflict.column("projection").doUpdateSet(fresh)
        : conflict
            .column("projection")
            // The rows that a failed one was to replace are still outdated.
            .doUpdateSet({
              ...fresh,
              reason: sql`case rebuilds.phase when 'failed' then rebuilds.reason else 'requested' end`,
            })
            .where("rebuilds.phase", "not in", RUNNING)
            .where("rebuilds.id", "!=", request.id),
    )
    .execute();
}

/** Does nothing if another projector has moved it on since it was read. */
export async function advance(
  database: Database,
  { id, phase }: Rebuild,
  next: Pick<Rebuild, "phase"> & Partial<Pick<Rebuild, keyof Differences | "error">>,
): Promise<void> {
  const isOver = next.phase === "done" || next.phase === "failed";
  await tablesOf(database)
    .updateTable("rebuilds")
    .set({ ...next, finished_at: isOver ? sql<string>`now()` : null })
    .where("id", "=", id)
    .where("phase", "=", phase)
    .execute();
}

/** Drops the copies of rebuilds that are over. */
export async function dropLeftovers(database: Database): Promise<void> {
  const { rows } = await sql<{ name: string }>`
    select nspname as name from pg_namespace
    where nspname ~ ${`^${COPY_PREFIX}[0-9a-f]{32}$`} and not exists (
      select from ${sql.id(OWN_SCHEMA, "rebuilds")}
      where phase = any(${RUNNING}) and nspname = ${COPY_PREFIX} || replace(id::text, '-', ''))`.execute(database);
  for (const { name } of rows) {
    await database.transaction().execute(async (transaction) => {
      await limitLockWaits(transaction);
      await sql`drop schema if exists ${sql.id(name)} cascade`.execute(transaction);
    });
  }
}
