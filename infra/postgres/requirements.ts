import type pg from "pg";
import { messageOf } from "../process/errors.js";
import { ConnectionFailure, codeOf, UnfitDatabase } from "./failures.js";

const LEAST_VERSION = 12;
/** PgBouncer gives this code to all that it refuses. */
const PROTOCOL_VIOLATION = "08P01";

/**
 * What the text of values depends on, whatever the database or the role has as its default. PgBouncer carries these
 * along to each server connection that it lends.
 */
export const SESSION_SETTINGS = "set datestyle = 'ISO'; set timezone = 'UTC'; set standard_conforming_strings = on";
/** PgBouncer does not carry this along, so each transaction sets it. Below 1, Postgres rounds what it sends. */
export const TRANSACTION_SETTINGS = "set local extra_float_digits = 1";

interface Facts {
  version: string;
  encoding: string;
  database: string;
  role: string;
  mayUseTemporary: boolean;
  mayCreate: boolean;
  isReadOnly: boolean;
}

const FACTS = `
  select current_setting('server_version_num') as version, current_setting('server_encoding') as encoding,
    quote_ident(current_database()) as database, quote_ident(current_user) as role,
    has_database_privilege(current_database(), 'temporary') as "mayUseTemporary",
    has_database_privilege(current_database(), 'create') as "mayCreate",
    current_setting('transaction_read_only')::boolean as "isReadOnly"`;

/** Readies a new connection. Rejects with `UnfitDatabase` if Fieldcast could not keep its promises there. */
export async function setUpSession(client: pg.ClientBase, { writes }: { writes: boolean }): Promise<void> {
  await client.query(SESSION_SETTINGS);
  await client.query("begin").catch((error: unknown) => {
    if (codeOf(error) !== PROTOCOL_VIOLATION) throw error;
    throw new UnfitDatabase(
      "The pooler in front of Postgres allows no transactions.",
      `Set its pool_mode to transaction or session. It said: ${messageOf(error)}.`,
    );
  });
  const facts = (await client.query<Facts>(FACTS)).rows[0] as Facts;
  await client.query("commit");
  const { encoding, database, role } = facts;
  const version = Math.floor(Number(facts.version) / 10_000);
  if (version < LEAST_VERSION)
    throw new UnfitDatabase(
      `Postgres is older than ${LEAST_VERSION}, the least version.`,
      `Upgrade it from ${version}.`,
    );
  if (encoding !== "UTF8") {
    throw new UnfitDatabase(
      `The database's encoding is ${encoding}, and must be UTF8.`,
      "Give DATABASE_URL a new one, which is then filled from the log: " +
        `CREATE DATABASE name OWNER ${role} ENCODING 'UTF8' LC_COLLATE 'C' LC_CTYPE 'C' TEMPLATE template0`,
    );
  }
  const lacking = [...(writes && !facts.mayCreate ? ["CREATE"] : []), ...(facts.mayUseTemporary ? [] : ["TEMPORARY"])];
  if (lacking.length > 0) {
    throw new UnfitDatabase(
      `The user of DATABASE_URL lacks the right ${lacking.join(" and the right ")} on the database.`,
      `Have its owner run: GRANT ${lacking.join(", ")} ON DATABASE ${database} TO ${role}`,
    );
  }
  // Not a reason to refuse a start, since a standby may be promoted at any moment.
  if (writes && facts.isReadOnly) {
    const problem = "The database is read-only: it is a standby, or default_transaction_read_only is on.";
    throw new ConnectionFailure(problem, problem);
  }
}
