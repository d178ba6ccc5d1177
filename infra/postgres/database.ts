import {
  CompiledQuery,
  type DatabaseConnection,
  Kysely,
  PostgresDialect,
  PostgresDriver,
  type RawBuilder,
  sql,
  type TransactionSettings,
} from "kysely";
import pg from "pg";
import type { Pool } from "./pool.js";
import { TRANSACTION_SETTINGS } from "./requirements.js";

/** Every table of the read models is in this schema. */
export const SCHEMA = "fieldcast";

/** Each projection narrows this to its own tables with `withTables`. */
export type Database = Kysely<Record<never, never>>;

/** Leaves nothing about a transaction to the database's defaults. */
class Driver extends PostgresDriver {
  override async beginTransaction(connection: DatabaseConnection, settings: TransactionSettings): Promise<void> {
    const { isolationLevel = "read committed", accessMode = "" } = settings;
    const begin = `begin isolation level ${isolationLevel} ${accessMode}; ${TRANSACTION_SETTINGS}`;
    await connection.executeQuery(CompiledQuery.raw(begin));
  }
}

/** End the pool to close it. A query that comes later then fails as in any outage. */
export function databaseOn(pool: Pool): Database {
  const dialect = Object.assign(new PostgresDialect({ pool }), { createDriver: () => new Driver({ pool }) });
  return new Kysely<Record<never, never>>({ dialect }).withSchema(SCHEMA);
}

/** The same connections, with table names taken to be in another schema. */
export function inSchema(database: Database, schema: string): Database {
  return database.withoutPlugins().withSchema(schema);
}

/** For statements that take no parameters. */
export function literal(text: string | null): RawBuilder<unknown> {
  return sql.raw(text === null ? "null" : pg.escapeLiteral(text));
}

/** Whoever waits for a table's lock holds up all its later readers. This transaction fails instead, and can be tried again. */
export async function limitLockWaits(transaction: Database): Promise<void> {
  await sql`set local lock_timeout = '200ms'`.execute(transaction);
}
