import { sql } from "kysely";
import type { RecordedEvent } from "../event-log/log/commit.js";
import type { Mark } from "../event-log/log/cursor.js";
import { storable } from "../input/text.js";
import type { Change } from "./changes.js";
import { type Database, inSchema } from "./database.js";

export interface Projection {
  name: string;
  /**
   * Raise it when `changesFor` gives other rows for old events. The tables are then rebuilt. Where that takes long, reads
   * see the old rows meanwhile, migrated and with newer events applied.
   */
  version: number;
  /**
   * SQL, run in order and once each. Add to the end; never edit. Name no schema, since a rebuild runs them in another.
   * Every table needs a primary key.
   */
  migrations: readonly string[];
  tables: readonly string[];
  /** Pure, so that a rebuild gives the same rows. */
  changesFor(event: RecordedEvent): Change[];
}

/** One set of a projection's tables: the live one, or a rebuild's. Each schema has its own checkpoints and skipped events. */
export interface Copy {
  database: Database;
  schema: string;
  projection: Projection;
}

export interface Checkpoint extends Mark {
  version: number;
  migrations: number;
}

export interface Skipped {
  sequence: number;
  event_offset: number;
  event_type: string | null;
  error: string;
}

type Bookkeeping = {
  checkpoints: Checkpoint & { projection: string };
  skipped_events: Skipped & { projection: string };
};

export function bookkeepingTables({ database, schema }: Copy) {
  return inSchema(database, schema).withTables<Bookkeeping>();
}

function selectCheckpoint(copy: Copy) {
  return bookkeepingTables(copy)
    .selectFrom("checkpoints")
    .select(["version", "migrations", "sequence", "hash"])
    .where("projection", "=", copy.projection.name);
}

export function checkpointOf(copy: Copy): Promise<Checkpoint | undefined> {
  return selectCheckpoint(copy).executeTakeFirst();
}

/**
 * Keeps every other projector off this copy until the transaction ends, or this one freezes. It locks the checkpoint's
 * row, because any role that can connect could take an advisory lock and keep it.
 */
export function lockCheckpoint(copy: Copy): Promise<Checkpoint | undefined> {
  return selectCheckpoint(copy)
    .where(sql<boolean>`set_config('idle_in_transaction_session_timeout', '10s', true) is not null`)
    .forUpdate()
    .executeTakeFirst();
}

export async function saveCheckpoint(copy: Copy, checkpoint: Checkpoint): Promise<void> {
  await bookkeepingTables(copy)
    .updateTable("checkpoints")
    .set(checkpoint)
    .where("projection", "=", copy.projection.name)
    .execute();
}

/** Whether the tables have this release's shape, and follow its rules. */
export function isOfRelease(checkpoint: Checkpoint | undefined, projection: Projection): checkpoint is Checkpoint {
  return checkpoint?.version === projection.version && checkpoint.migrations >= projection.migrations.length;
}

export async function recordSkipped(copy: Copy, skipped: Skipped): Promise<void> {
  // The text that made the event fail may be quoted in the error.
  const row = {
    ...skipped,
    projection: copy.projection.name,
    error: storable(skipped.error, 1000),
    event_type: skipped.event_type && storable(skipped.event_type, 200),
  };
  await bookkeepingTables(copy).insertInto("skipped_events").values(row).execute();
}

export async function forgetSkipped(copy: Copy): Promise<void> {
  await bookkeepingTables(copy).deleteFrom("skipped_events").where("projection", "=", copy.projection.name).execute();
}

export function skippedBy(copy: Copy): Promise<{ count: number; last: number | null }> {
  return bookkeepingTables(copy)
    .selectFrom("skipped_events")
    .select(({ fn }) => [fn.countAll<number>().as("count"), fn.max("sequence").as("last")])
    .where("projection", "=", copy.projection.name)
    .executeTakeFirstOrThrow();
}
