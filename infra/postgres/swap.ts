// The live tables take a rebuild's rows, in one transaction. They are not replaced by its tables: that would wait for
// every query on them, hold up all later ones meanwhile, and lose the views, grants and indexes that users have added.
import { type RawBuilder, sql } from "kysely";
import type { EventLog } from "../event-log/log/log.js";
import { type Database, literal, SCHEMA } from "./database.js";
import { codeOf } from "./failures.js";
import {
  bookkeepingTables,
  type Copy,
  checkpointOf,
  forgetSkipped,
  isOfRelease,
  lockCheckpoint,
  saveCheckpoint,
} from "./projection.js";
import { advance, type Differences, type Rebuild, rebuildOf } from "./rebuilds.js";
import { planWrite } from "./writing.js";

const UNIQUE_VIOLATION = "23505";
/** Live tables that lack more than this were stuck, and take the copy's rows as they are. */
const MAX_LEVELLED_COMMITS = 50_000;

interface Relation {
  name: string;
  /** Null for a table. */
  view: string | null;
  comment: string | null;
  isMissing: boolean;
  columns: { name: string; comment: string | null; isKey: boolean }[];
}

/** Does nothing unless the copy has come at least as far as the live tables. */
export async function swap(built: Copy, rebuild: Rebuild, log: EventLog, stopped: AbortSignal): Promise<void> {
  const { projection, schema } = built;
  // One snapshot of the copy, which goes on following the log.
  const transaction = built.database.transaction().setIsolationLevel("repeatable read");
  await transaction.execute(async (database) => {
    const live = { database, projection, schema: SCHEMA };
    // A time limit of the database's own would end the swap of a large table at every try.
    await sql`set local lock_timeout = '5s'; set local work_mem = '32MB'; set local statement_timeout = 0`.execute(
      database,
    );
    const [old, fresh] = [await lockCheckpoint(live), await checkpointOf({ ...built, database })];
    const now = await rebuildOf(database, projection.name);
    if (now?.id !== rebuild.id || now.phase !== "swapping") return;
    if (!isOfRelease(old, projection) || !isOfRelease(fresh, projection) || fresh.sequence < old.sequence) return;

    const relations = await relationsIn(database, schema);
    for (const relation of relations) if (relation.isMissing) await restore(database, schema, relation);
    // On a busy log the copy is ahead. The rows of those commits must not be reported as rows that were wrong.
    if (fresh.sequence - old.sequence <= MAX_LEVELLED_COMMITS) {
      for await (const page of log.read({ after: old.sequence, upTo: fresh.sequence })) {
        await planWrite(page, projection.changesFor, SCHEMA).write(database);
      }
    }

    const total: Differences = { rows_added: 0, rows_changed: 0, rows_removed: 0 };
    for (const relation of relations.filter(({ view }) => view === null)) {
      stopped.throwIfAborted();
      const differences = await takeRows(database, schema, relation);
      for (const name of Object.keys(total) as (keyof Differences)[]) total[name] += differences[name];
    }
    await forgetSkipped(live);
    await bookkeepingTables(live)
      .insertInto("skipped_events")
      .expression(sql`table ${sql.id(schema, "skipped_events")}`)
      .execute();
    await saveCheckpoint(live, fresh);
    await advance(database, rebuild, { phase: "settling", ...total });
  });
}

/** Tables first, then views in the order of their making. Leaves the live schema on the search path. */
async function relationsIn(database: Database, schema: string): Promise<Relation[]> {
  // A view's text then names no schema.
  await sql`set local search_path = ${sql.id(schema)}`.execute(database);
  const { rows } = await sql<Relation>`
    select relname as name, obj_description(class.oid, 'pg_class') as comment,
      case relkind when 'v' then pg_get_viewdef(class.oid) end as view,
      to_regclass(format('%I.%I', ${SCHEMA}::text, relname)) is null as "isMissing",
      (select json_agg(json_build_object(
          'name', attname, 'comment', col_description(attrelid, attnum),
          'isKey', exists (select from pg_index where indrelid = attrelid and indisprimary and attnum = any(indkey))))
        from pg_attribute where attrelid = class.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns
    from pg_class class
    where relnamespace = ${schema}::regnamespace and relkind in ('r', 'v')
      and relname not in ('checkpoints', 'skipped_events')
    order by relkind, class.oid`.execute(database);
  await sql`set local search_path = ${sql.id(SCHEMA)}`.execute(database);
  return rows;
}

/** Makes again what somebody has dropped. */
async function restore(database: Database, schema: string, { name, view, comment, columns }: Relation): Promise<void> {
  const target = sql.id(name);
  const statements = [
    view === null
      ? sql`create table ${target} (like ${sql.id(schema, name)} including all)`
      : sql`create view ${target} as ${sql.raw(view)}`,
    sql`comment on ${sql.raw(view === null ? "table" : "view")} ${target} is ${literal(comment)}`,
    ...columns.map((column) => sql`comment on column ${sql.id(name, column.name)} is ${literal(column.comment)}`),
  ];
  await sql.join(statements, sql`;`).execute(database);
}

/** Reads both tables once, and writes only the rows that differ. */
async function takeRows(database: Database, schema: string, { name, columns }: Relation): Promise<Differences> {
  const [live, built] = [sql.id(SCHEMA, name), sql.id(schema, name)];
  const listOf = (...table: string[]) => sql.join(columns.map((column) => sql.id(...table, column.name)));
  const keys = columns
    .filter(({ isKey }) => isKey)
    .map((key) => sql`live.${sql.id(key.name)} = built.${sql.id(key.name)}`);
  const run = async (statement: RawBuilder<unknown>): Promise<number> =>
    Number((await statement.execute(database)).numAffectedRows ?? 0);
  const remove = (which: RawBuilder<unknown>): Promise<number> =>
    run(sql`delete from ${live} live using pg_temp.differing where live.ctid = live_row and ${which}`);
  const add = (which: RawBuilder<unknown>): Promise<number> =>
    run(sql`insert into ${live} (${listOf()})
      select ${listOf("built")} from ${built} built join pg_temp.differing on built.ctid = built_row where ${which}`);

  await run(sql`
    create temporary table differing as select live.ctid as live_row, built.ctid as built_row
    from ${live} live full join ${built} built on ${keys.length > 0 ? sql.join(keys, sql` and `) : sql`false`}
    where live.ctid is null or built.ctid is null or not record_image_eq(row(${listOf("live")}), row(${listOf("built")}));
    analyze pg_temp.differing`);
  const rows_removed = await remove(sql`built_row is null`);
  await run(sql`savepoint changing`);
  const rows_changed = await run(sql`
    update ${live} live set (${listOf()}) = row(${listOf("built")})
    from pg_temp.differing join ${built} built on built.ctid = built_row where live.ctid = live_row`).catch(
    async (error: unknown) => {
      if (codeOf(error) !== UNIQUE_VIOLATION) throw error;
      // Rows that trade a unique value cannot be changed one after another.
      await run(sql`rollback to changing`);
      await remove(sql`built_row is not null`);
      return add(sql`live_row is not null`);
    },
  );
  const rows_added = await add(sql`live_row is null`);
  await run(sql`release changing; drop table pg_temp.differing`);
  return { rows_added, rows_changed, rows_removed };
}
