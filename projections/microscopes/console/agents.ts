import type { Database } from "#infra/postgres/database.js";
import { diagnose, type Finding } from "../diagnosis.js";
import type { SessionRow, SessionView } from "../sessions.js";
import { symptomsOf } from "../symptoms.js";

const MAX_AGENTS = 50;

/** The rate and the latency are of the last hour. */
export interface AgentAtWork {
  session: SessionView;
  findings: Finding[];
  success_rate: number | null;
  acknowledgement_p95_ms: number | null;
}

export interface Agents {
  items: AgentAtWork[];
  /** Of those with an open session. */
  total: number;
  parked_results: number;
}

/** By name. Of more than 50 agents with an open session, those that were active last. */
export async function agentsAtWork(database: Database, nowMs: number): Promise<Omit<Agents, "parked_results">> {
  const open = await database
    .withTables<{ sessions: SessionRow }>()
    .selectFrom("sessions")
    .select(({ fn }) => ["agent_id", fn.countAll<number>().over().as("total")])
    .where("status", "!=", "closed")
    .orderBy("last_activity_at", "desc")
    .limit(MAX_AGENTS)
    .execute();
  const items: AgentAtWork[] = [];
  for (const agentId of open.map(({ agent_id }) => agent_id).sort()) {
    const symptoms = await symptomsOf(database, agentId, nowMs);
    if (!symptoms) continue;
    items.push({
      session: symptoms.session,
      findings: diagnose(symptoms, 0).findings,
      success_rate: symptoms.recent.success_rate,
      acknowledgement_p95_ms: symptoms.recent.latency_ms.acknowledgement?.p95 ?? null,
    });
  }
  return { items, total: open[0]?.total ?? 0 };
}
