// Conditions that keep a query to what a limited key may see. With no scope they hold for every row.
import { type RawBuilder, sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";

export function isSessionIn(scope: Scope | undefined, column = "session_id"): RawBuilder<boolean> {
  if (!scope) return sql`true`;
  return sql`${sql.ref(column)} in (select own.session_id from ${sql.id(SCHEMA, "sessions")} own
    where own.session_id = any(${scope.sessionIds}) or own.agent_id = any(${scope.agentIds}))`;
}

/** An acquisition that has steered several sessions holds something of each, so the scope must have them all. */
function acquisitionsIn(scope: Scope): RawBuilder<{ acquisition_uuid: string }> {
  return sql`select joining.acquisition_uuid from ${sql.id(SCHEMA, "session_acquisitions")} joining
    group by 1 having bool_and(${isSessionIn(scope, "joining.session_id")})`;
}

export function isAcquisitionIn(scope: Scope | undefined, column = "acquisition_uuid"): RawBuilder<boolean> {
  return scope ? sql`${sql.ref(column)} in (${acquisitionsIn(scope)})` : sql`true`;
}

export async function coversAcquisition(database: Database, scope: Scope, acquisitionUuid: string): Promise<boolean> {
  const query = sql`select from (${acquisitionsIn(scope)}) covered where acquisition_uuid = ${acquisitionUuid}`;
  return (await query.execute(database)).rows.length > 0;
}
