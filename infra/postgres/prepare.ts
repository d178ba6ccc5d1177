import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import type { Mark } from "../event-log/log/cursor.js";
import { limitLockWaits, SCHEMA } from "./database.js";
import { codeOf } from "./failures.js";
import {
  bookkeepingTables,
  type Checkpoint,
  type Copy,
  forgetSkipped,
  lockCheckpoint,
  saveCheckpoint,
} from "./projection.js";
import { REBUILDS_TABLE, requestRebuild } from "./rebuilds.js";

const START: Mark = { sequence: 0, hash: "" };
/** `if not exists` does not see what another transaction is still making. */
const MADE_BY_ANOTHER = /^(23505|42P06|42P07|42710)$/;

const bookkeepingIn = (schema: string): string => `
  create schema if not exists ${schema};
  create table if not exists ${schema}.checkpoints (
    projection text primary key, version integer not null, migrations integer not null,
    sequence bigint not null, hash text not null
  );
  create table if not exists ${schema}.skipped_events (
    projection text, sequence bigint, event_offset integer, event_type text, error text not null,
    primary key (projection, sequence, event_offset)
  );
  comment on table ${schema}.checkpoints is 'How far each group of tables has followed the event log.';
  comment on column ${schema}.checkpoints.version is 'Of the rules that turn events into rows.';
  comment on column ${schema}.checkpoints.migrations is 'How many changes of shape the tables have had.';
  comment on column ${schema}.checkpoints.sequence is 'The last commit that the tables hold.';
  comment on column ${schema}.checkpoints.hash is 'The SHA-256 of that commit.';
  comment on table ${schema}.skipped_events is 'Events that could not be turned into rows, and why. The log still has them.';
  comment on column ${schema}.skipped_events.sequence is 'The commit that holds the event.';
  comment on column ${schema}.skipped_events.event_offset is 'Its place in the commit, from 0.';
  ${REBUILDS_TABLE}`;

/**
 * Makes or migrates the tables. Rows from another log are removed. Live rows from an older version stay in use until
 * the rebuild that this asks for has replaced them.
 */
export async function prepare(given: Copy, isInLog: (mark: Mark) => Promise<boolean>): Promise<Checkpoint> {
  const { name, version, migrations, tables } = given.projection;
  await makeBookkeeping(given);
  return given.database.transaction().execute(async (database) => {
    const copy = { ...given, database };
    await bookkeepingTables(copy)
      .insertInto("checkpoints")
      .values({ projection: name, version, migrations: 0, ...START })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    const stored = await lockCheckpoint(copy);
    if (!stored || stored.migrations > migrations.length || stored.version > version) {
      throw new Error(
        `The ${name} read models were built by a newer Fieldcast. Upgrade this one, or give it another database.`,
      );
    }
    await sql`set local search_path = ${sql.id(copy.schema)}`.execute(database);
    await limitLockWaits(database);
    for (const migration of migrations.slice(stored.migrations)) await sql.raw(migration).execute(database);

    const isOutdated = stored.version < version && stored.sequence > 0;
    const isUsable = (!isOutdated || copy.schema === SCHEMA) && (await isInLog(stored));
    if (!isUsable) {
      // Unlike `truncate`, this waits for no reader.
      for (const table of tables) await sql`delete from ${sql.id(table)}`.execute(database);
      await forgetSkipped(copy);
    } else if (isOutdated) {
      await requestRebuild(database, name, { id: randomUUID(), reason: "version", requested_by: "system:projector" });
    }
    const { sequence, hash } = isUsable ? stored : START;
    const checkpoint = { version, migrations: migrations.length, sequence, hash };
    await saveCheckpoint(copy, checkpoint);
    return checkpoint;
  });
}

async function makeBookkeeping({ database, schema }: Copy): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return void (await sql.raw(bookkeepingIn(schema)).execute(database));
    } catch (error) {
      if (tries === 5 || !MADE_BY_ANOTHER.test(codeOf(error))) throw error;
    }
  }
}
