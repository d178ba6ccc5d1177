import { sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { Database } from "#infra/postgres/database.js";
import { isSessionIn } from "./scope.js";
import type { ConnectionRow, SessionRow } from "./sessions.js";

type Tables = { sessions: SessionRow; connections: ConnectionRow };

/** Those that were active last come first. */
export async function agentsAtWork(
  database: Database,
  most: number,
  scope?: Scope,
): Promise<{ agentIds: string[]; total: number }> {
  const open = await database
    .withTables<Tables>()
    .selectFrom("sessions")
    .select(({ fn }) => ["agent_id", fn.countAll<number>().over().as("total")])
    .where("status", "!=", "closed")
    .where(isSessionIn(scope))
    .orderBy("last_activity_at", "desc")
    .limit(most)
    .execute();
  return { agentIds: open.map(({ agent_id }) => agent_id), total: open[0]?.total ?? 0 };
}

export type LostAgent = Pick<SessionRow, "agent_id" | "session_id"> & { disconnected_at: string; closed_at: string };

/** Agents that went away and let their latest session run out. Nobody closed it, so nobody may know. Newest first. */
export function listLostAgents(database: Database, most: number, scope?: Scope): Promise<LostAgent[]> {
  const tables = database.withTables<Tables>();
  const latest = tables
    .selectFrom("sessions")
    .distinctOn("agent_id")
    .select(["agent_id", "session_id", "closed_at", "close_reason"])
    .orderBy("agent_id", "desc")
    .orderBy("position", "desc");
  return tables
    .selectFrom(latest.as("latest"))
    .innerJoin("connections", "connections.session_id", "latest.session_id")
    .select([
      "agent_id",
      "latest.session_id",
      sql<string>`closed_at`.as("closed_at"),
      sql<string>`max(disconnected_at)`.as("disconnected_at"),
    ])
    .where("close_reason", "=", "idle")
    .where(isSessionIn(scope, "latest.session_id"))
    .groupBy(["agent_id", "latest.session_id", "closed_at"])
    .having(sql<boolean>`bool_and(disconnect_reason <> 'session_closed')`)
    .orderBy("closed_at", "desc")
    .limit(most)
    .execute();
}
