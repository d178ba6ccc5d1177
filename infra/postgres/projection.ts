import { sql } from "kysely";
import type { RecordedEvent } from "../event-log/commit.js";
import type { Mark } from "../event-log/cursor.js";
import { storable } from "../input/text.js";
import type { Change } from "./changes.js";
import { type Database, SCHEMA } from "./database.js";

export interface Projection {
  name: string;
  /** Raise it when `changesFor` gives other rows for old events. The tables are then emptied and filled again. */
  version: number;
  /** SQL, run in order and once each, with the read models' schema on the search path. Add to the end; never edit. */
  migrations: readonly string[];
  tables: readonly string[];
  /** Pure, so that a rebuild gives the same rows. */
  changesFor(event: RecordedEvent): Change[];
}

export interface Checkpoint extends Mark {
  version: number;
  migrations: number;
}

export interface Skipped {
  projection: string;
  sequence: number;
  event_offset: number;
  event_type: string | null;
  error: string;
}

type Bookkeeping = { checkpoints: Checkpoint & { projection: string }; skipped_events: Skipped };

const BOOKKEEPING = `
  create schema if not exists ${SCHEMA};
  create table if not exists ${SCHEMA}.checkpoints (
    projection text primary key, version integer not null, migrations integer not null,
    sequence bigint not null, hash text not null
  );
  create table if not exists ${SCHEMA}.skipped_events (
    projection text, sequence bigint, event_offset integer, event_type text, error text not null,
    primary key (projection, sequence, event_offset)
  )`;

/** Runs work in a transaction that no other projector of this name can overlap. A projector that freezes loses it. */
export function withLock<T>(database: Database, name: string, work: (transaction: Database) => Promise<T>): Promise<T> {
  return database.transaction().execute(async (transaction) => {
    await sql`select set_config('idle_in_transaction_session_timeout', '10s', true),
      pg_advisory_xact_lock(hashtextextended(${`${SCHEMA} ${name}`}, 0))`.execute(transaction);
    return work(transaction);
  });
}

/** Migrates the tables, and empties them if their rows came from another version or another log. */
export async function prepare(
  database: Database,
  projection: Projection,
  isInLog: (mark: Mark) => Promise<boolean>,
): Promise<Checkpoint> {
  const { name, version, migrations, tables } = projection;
  await withLock(database, "bookkeeping", (transaction) => sql.raw(BOOKKEEPING).execute(transaction));
  return withLock(database, name, async (transaction) => {
    const stored = await checkpointOf(transaction, name);
    if (stored && (stored.migrations > migrations.length || stored.version > version)) {
      throw new Error(
        `The ${name} read models were built by a newer Fieldcast. Upgrade this one, or give it another database.`,
      );
    }
    await sql`set local search_path = ${sql.id(SCHEMA)}`.execute(transaction);
    for (const migration of migrations.slice(stored?.migrations ?? 0)) await sql.raw(migration).execute(transaction);
    const isUsable = stored?.version === version && (await isInLog(stored));
    if (stored && !isUsable) {
      await sql`truncate ${sql.join(tables.map((one) => sql.id(one)))}`.execute(transaction);
      await transaction.withTables<Bookkeeping>().deleteFrom("skipped_events").where("projection", "=", name).execute();
    }
    const { sequence, hash } = isUsable ? stored : { sequence: 0, hash: "" };
    const checkpoint = { version, migrations: migrations.length, sequence, hash };
    await saveCheckpoint(transaction, name, checkpoint);
    return checkpoint;
  });
}

export function checkpointOf(database: Database, name: string): Promise<Checkpoint | undefined> {
  return database
    .withTables<Bookkeeping>()
    .selectFrom("checkpoints")
    .select(["version", "migrations", "sequence", "hash"])
    .where("projection", "=", name)
    .executeTakeFirst();
}

export async function saveCheckpoint(database: Database, projection: string, checkpoint: Checkpoint): Promise<void> {
  await database
    .withTables<Bookkeeping>()
    .insertInto("checkpoints")
    .values({ projection, ...checkpoint })
    .onConflict((conflict) => conflict.column("projection").doUpdateSet(checkpoint))
    .execute();
}

export async function recordSkipped(database: Database, skipped: Skipped): Promise<void> {
  // The text that made the event fail may be quoted in the error.
  const row = {
    ...skipped,
    error: storable(skipped.error, 1000),
    event_type: skipped.event_type && storable(skipped.event_type, 200),
  };
  await database.withTables<Bookkeeping>().insertInto("skipped_events").values(row).execute();
}

export async function skippedBy(database: Database, name: string): Promise<{ count: number; last: number | null }> {
  return database
    .withTables<Bookkeeping>()
    .selectFrom("skipped_events")
    .select(({ fn }) => [fn.countAll<number>().as("count"), fn.max("sequence").as("last")])
    .where("projection", "=", name)
    .executeTakeFirstOrThrow();
}
