import { Kysely, PostgresDialect, type RawBuilder, sql } from "kysely";
import pg from "pg";
import type { Logger } from "../telemetry/logger.js";

/** Every table of the read models is in this schema. */
export const SCHEMA = "fieldcast";

const INT8 = 20;
const TIMESTAMPTZ = 1184;

/** Each projection narrows this to its own tables with `withTables`. */
export type Database = Kysely<Record<never, never>>;

/** Connects on first use, so a database that is down does not hold up the start. */
export function openDatabase(url: string, logger: Logger, connections = 10): Database {
  const parseTime = pg.types.getTypeParser(TIMESTAMPTZ);
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  types.setTypeParser(TIMESTAMPTZ, (text: string) => parseTime(text).toISOString());
  const pool = new pg.Pool({
    connectionString: url,
    application_name: "fieldcast",
    connectionTimeoutMillis: 2000,
    max: connections,
    keepAlive: true,
    types,
  });
  const noteLoss = (error: Error): void => logger.debug({ err: error }, "Lost a connection to Postgres");
  pool.on("error", noteLoss).on("connect", (client) => client.on("error", noteLoss));
  return new Kysely<Record<never, never>>({ dialect: new PostgresDialect({ pool }) }).withSchema(SCHEMA);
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

/** The SQLSTATE. Empty for an error that Postgres did not send. */
export function codeOf(error: unknown): string {
  return (error instanceof pg.DatabaseError && error.code) || "";
}

/** Whether Postgres refused the data itself (classes 22, 23 and 54), so that trying again cannot help. */
export function isBadData(error: unknown): boolean {
  return /^(22|23|54)/.test(codeOf(error));
}

/** Whether another transaction was in the way. */
export function isContention(error: unknown): boolean {
  return /^(40|55P03)/.test(codeOf(error));
}

/** Whether the database is away, starting, or without its tables yet, as opposed to having refused a query. */
export function isOutage(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(08|28|3D|3F|53|57|58|42P01)/.test(error.code ?? "");
  return error instanceof Error && ("syscall" in error || "errors" in error || /connect|driver/i.test(error.message));
}
