import type { AgentLogged } from "#domain/microscopes/agent-log.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { AgentLogView } from "./schemas.js";

export type AgentLogRow = AgentLogView & { position: number };

export const agentLogs = table<AgentLogRow>()("agent_logs", "position");

export function agentLogChange(event: RecordedEvent<AgentLogged>): Change {
  const { agentId: agent_id, timestamp = timeOf(event), level, loggerName: logger_name, message } = event.body;
  return agentLogs.insert({
    position: positionOf(event),
    session_id: event.stream.entityId,
    agent_id,
    timestamp,
    level,
    logger_name,
    message,
    received_at: timeOf(event),
  });
}

export async function listAgentLogs(
  database: Database,
  filter: { sessionId: string; levels?: string[] },
  page: PageRequest,
): Promise<Page<AgentLogView>> {
  let query = database
    .withTables<{ agent_logs: AgentLogRow }>()
    .selectFrom("agent_logs")
    .selectAll()
    .where("session_id", "=", filter.sessionId);
  if (filter.levels) query = query.where("level", "in", filter.levels);
  const { items, next } = await pageBy("position", query, page, ({ message }) => message.length);
  return { items: items.map(({ position: _, ...view }) => view), next };
}
