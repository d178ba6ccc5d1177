import { sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { InstructionStatus } from "#domain/microscopes/events.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy } from "../../rows.js";
import type { AgentLogRow } from "../agent-logs.js";
import type { InstructionRow } from "../instructions.js";
import type { SessionView } from "../schemas.js";
import { isSessionIn } from "../scope.js";
import { listSessions, type SessionRow } from "../sessions.js";
import type { DecisionRow } from "../steering.js";
import type { InstructionLine, LogLine } from "./schemas.js";

const MAX_LINE_CHARACTERS = 2000;

type Tables = { sessions: SessionRow; instructions: InstructionRow; decisions: DecisionRow; agent_logs: AgentLogRow };

export async function newestSessions(
  database: Database,
  request: PageRequest,
  scope?: Scope,
): Promise<Page<SessionView>> {
  const positions = database.withTables<Tables>().selectFrom("sessions").select("position").where(isSessionIn(scope));
  const { items, next } = await pageBy("position", positions, { ...request, order: "newest" });
  const oldest = items.at(-1);
  if (!oldest) return { items: [], next };
  const page = await listSessions(database, { scope }, { after: oldest.position - 1, limit: items.length });
  return { items: page.items.reverse(), next };
}

export function listInstructionLines(
  database: Database,
  { sessionId, statuses }: { sessionId: string; statuses?: InstructionStatus[] },
  request: PageRequest,
): Promise<Page<InstructionLine>> {
  const all = database
    .withTables<Tables>()
    .selectFrom("instructions")
    .leftJoin("decisions", "decisions.decision_id", "instructions.decision_id")
    .select(["instructions.instruction_id", "sequence_number", "instruction_type", "status", "priority", "created_at"])
    .select(["gridsquare_id", "decisions.reason as why"])
    .where("instructions.session_id", "=", sessionId);
  return pageBy("sequence_number", statuses ? all.where("status", "in", statuses) : all, request);
}

export function newestLogLines(
  database: Database,
  { sessionId, levels }: { sessionId: string; levels?: string[] },
  request: PageRequest,
): Promise<Page<LogLine>> {
  const all = database
    .withTables<Tables>()
    .selectFrom("agent_logs")
    .select(["position", "timestamp", "level", "logger_name"])
    .select(sql<string>`left(message, ${MAX_LINE_CHARACTERS})`.as("message"))
    .where("session_id", "=", sessionId);
  return pageBy("position", levels ? all.where("level", "in", levels) : all, { ...request, order: "newest" });
}
