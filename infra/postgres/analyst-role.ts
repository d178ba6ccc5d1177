import { createHash, createHmac, pbkdf2Sync, randomBytes } from "node:crypto";
import { sql } from "kysely";
import pg from "pg";
import type { Address } from "./address.js";
import { connectByAny, routeOf } from "./connecting.js";
import { type Database, SCHEMA } from "./database.js";

const PREFIX = `${SCHEMA}_analyst_`;
const CONNECT_MS = 5000;
export const MAX_CONNECTIONS = 20;
export const DEFAULT_LIMIT_SECONDS = 30;
/** Of temporary files, for each of Postgres's processes. */
export const MAX_SPILL_BYTES = 4 * 2 ** 30;

/** A session can change each for itself. What the role cannot do rests on its privileges alone. */
const DEFAULTS = {
  default_transaction_read_only: "on",
  statement_timeout: `${DEFAULT_LIMIT_SECONDS}s`,
  search_path: `${SCHEMA}, public`,
};

/** Postgres lets every role call these. By what they allow, in words that complete "the role can …". */
const OPEN_FUNCTIONS = {
  "store large objects": "^lo_(creat|create|from_bytea)$",
  "write to the write-ahead log": "^pg_logical_emit_message$",
  "take advisory locks": "^pg_(try_)?advisory_(xact_)?lock",
  "see other analysts' queries": "^pg_stat_get_(backend_)?activity$",
  "end other analysts' queries": "^pg_(cancel|terminate)_backend$",
};

/** The read-only role of one installation. */
export interface Analyst {
  role: string;
  password: string;
  /** Those of the server's own connections. */
  server: Address;
}

/** Roles belong to a whole cluster, so the name holds the database's. */
export function analystOf(server: Address, password: string): Analyst {
  const { database } = server;
  const suffix = /^[a-z0-9_]{1,45}$/.test(database)
    ? database
    : createHash("sha256").update(database).digest("hex").slice(0, 16);
  return { role: PREFIX + suffix, password, server };
}

/** `postgresql:` is the one spelling that libpq, SQLAlchemy and Grafana all take. */
export function urlOf({ role, password, server }: Analyst): string {
  const { host, port, database, sslmode } = server;
  const bare = host.replace(/^\[|\]$/g, "");
  const place = bare.includes(":") ? `[${bare}]` : encodeURIComponent(bare);
  const options = sslmode ? `?sslmode=${sslmode}` : "";
  return `postgresql://${role}:${password}@${place}:${port}/${encodeURIComponent(database)}${options}`;
}

export function connectAs({ role: user, password, server }: Analyst): Promise<pg.Client> {
  const { host, port, database, transports } = server;
  const options = { host, port, database, user, password, application_name: "fieldcast sql" };
  return connectByAny(transports.map(routeOf), CONNECT_MS, async ({ config }) => {
    const client = new pg.Client({ ...options, ...config, connectionTimeoutMillis: CONNECT_MS });
    await client.on("error", () => {}).connect();
    return client;
  });
}

/** Puts the database's name for `%I`. A pooler may know it by another name than Postgres does. */
function inThisDatabase(statement: string): string {
  return `do $$ begin execute format('${statement}', current_database()); end $$;`;
}

/** Needs CREATEROLE. */
export function roleStatements({ role, password, server }: Analyst): string {
  return [
    `do $$ begin if to_regrole('${role}') is null then create role ${role}; end if; end $$;`,
    `alter role ${role} login connection limit ${MAX_CONNECTIONS} password '${verifierOf(password)}';`,
    `alter role ${role} reset all;`,
    inThisDatabase(`alter role ${role} in database %I reset all`),
    ...Object.entries(DEFAULTS).map(
      ([name, value]) => `alter role ${role} set ${name} = ${name === "search_path" ? value : `'${value}'`};`,
    ),
    "-- Lets the server end the role's sessions.",
    `grant ${role} to ${pg.escapeIdentifier(server.user)};`,
  ].join("\n");
}

/** The owner of the read models may run these. */
export function grantStatements({ role }: Analyst): string {
  return `
    ${inThisDatabase(`grant connect on database %I to ${role}`)}
    grant usage on schema ${SCHEMA} to ${role};
    alter default privileges in schema ${SCHEMA} grant select on tables to ${role};
    grant select on all tables in schema ${SCHEMA} to ${role};`;
}

/** Does as much as its caller may, and all of it for a superuser. */
export function confiningStatements({ role }: Analyst): string {
  return `-- Takes from PUBLIC, in this database, what would let the role write or spy. Other existing roles keep it.
do $$
declare
  others text := (select string_agg(quote_ident(rolname), ', ') from pg_roles
    where rolcanlogin and not starts_with(rolname, '${PREFIX}'));
  is_superuser boolean := current_setting('is_superuser');
  privilege text;
begin
  for privilege in
    select format('temporary on database %I', datname) from pg_database
      where datname = current_database() and pg_has_role(datdba, 'usage') and has_database_privilege('public', oid, 'temporary')
    union all select 'create on schema public' from pg_namespace
      where nspname = 'public' and pg_has_role(nspowner, 'usage') and has_schema_privilege('public', oid, 'create')
    union all select format('execute on function %s', oid::regprocedure) from pg_proc
      where is_superuser and pronamespace = 'pg_catalog'::regnamespace and has_function_privilege('public', oid, 'execute')
        and proname ~ '${Object.values(OPEN_FUNCTIONS).join("|")}'
  loop
    execute format('grant %s to %s', privilege, others);
    if privilege ~ 'pg_stat_get' then execute format('grant %s to pg_read_all_stats', privilege); end if;
    execute format('revoke %s from public', privilege);
  end loop;
  if is_superuser then alter role ${role} set temp_file_limit = '${MAX_SPILL_BYTES / 2 ** 30}GB'; end if;
  -- Only in a cluster that was made for Fieldcast, as the embedded one is.
  if is_superuser and pg_get_userbyid(10) = 'fieldcast' then revoke connect on database template1 from public; end if;
end $$;`;
}

/** For a superuser. It holds for sessions that begin later, and writes nothing if the limit is set already. */
export function spillLimitStatement({ role }: Analyst, bytes: number): string {
  const limit = bytes >= MAX_SPILL_BYTES ? `${MAX_SPILL_BYTES / 2 ** 30}GB` : `${Math.floor(bytes / 1024)}kB`;
  return `do $$ begin
  if not exists (select from pg_db_role_setting where setrole = '${role}'::regrole and 'temp_file_limit=${limit}' = any(setconfig))
  then alter role ${role} set temp_file_limit = '${limit}'; end if;
end $$;`;
}

/** RFC 5802's, as Postgres stores it. So the password itself is in no statement, and in no log of statements. */
function verifierOf(password: string): string {
  const [rounds, salt] = [4096, randomBytes(16)];
  const salted = pbkdf2Sync(password, salt, rounds, 32, "sha256");
  const keyFor = (side: string): Buffer => createHmac("sha256", salted).update(`${side} Key`).digest();
  const stored = createHash("sha256").update(keyFor("Client")).digest("base64");
  return `SCRAM-SHA-256$${rounds}:${salt.toString("base64")}$${stored}:${keyFor("Server").toString("base64")}`;
}

/** Undefined if the role does not exist. */
export async function inspect(database: Database, { role }: Analyst): Promise<{ isInOrder: boolean } | undefined> {
  const defaults = Object.entries(DEFAULTS).map(([name, value]) => `0 ${name}=${value}`);
  const { rows } = await sql<{ isInOrder: boolean }>`
    select has_schema_privilege(role.oid, ${SCHEMA}, 'usage')
      and not exists (
        select from pg_class where relnamespace = ${SCHEMA}::text::regnamespace and relkind in ('r', 'v')
          and pg_has_role(relowner, 'usage') and not has_table_privilege(role.oid, oid, 'select'))
      and array(
        select setdatabase || ' ' || setting from pg_db_role_setting, unnest(setconfig) setting
        where setrole = role.oid and setting !~ '^temp_file_limit='
          and setdatabase in (0, (select oid from pg_database where datname = current_database()))
      ) = ${defaults}::text[] as "isInOrder"
    from pg_roles role where rolname = ${role}`.execute(database);
  return rows[0];
}

/** What the role can do beyond reading, where Postgres did not let the server prevent it. Each completes "it can …". */
export async function loopholesOf(database: Database, { role }: Analyst): Promise<string[]> {
  const { rows } = await sql<{ what: string }>`
    select 'make temporary tables' as what where has_database_privilege(${role}, current_database(), 'temporary')
    union all select 'make tables' where exists (
      select from pg_namespace where nspname !~ '^pg_' and has_schema_privilege(${role}, oid, 'create'))
    union all select key from json_each_text(${JSON.stringify(OPEN_FUNCTIONS)}::json) where exists (
      select from pg_proc where proname ~ value and has_function_privilege(${role}, oid, 'execute'))
    union all select 'connect to other databases, unless pg_hba.conf forbids it' where exists (
      select from pg_database
      where datallowconn and datname != current_database() and has_database_privilege(${role}, oid, 'connect'))`.execute(
    database,
  );
  return rows.map(({ what }) => what);
}

/** All of the role's sessions, or one, or those whose transaction is old. */
export async function endSessions(
  database: Database,
  { role }: Analyst,
  which: { pid?: number; olderThanSeconds?: number } = {},
): Promise<void> {
  const { pid = null, olderThanSeconds: seconds = null } = which;
  await sql`
    select pg_terminate_backend(pid) from pg_stat_activity
    where usename = ${role} and coalesce(pid = ${pid}, true)
      and (${seconds}::integer is null or xact_start < now() - make_interval(secs => ${seconds}))`.execute(database);
}
