import type { Database } from "#infra/postgres/database.js";
import { diagnose } from "../diagnosis.js";
import type { SessionRow } from "../sessions.js";
import { gatherSymptoms } from "../symptoms.js";
import type { Agents } from "./schemas.js";

const MAX_AGENTS = 50;

/** The agents with an open session, sorted by name. If there are more than 50, those that were active last. */
export async function listActiveAgents(database: Database, nowMs: number): Promise<Omit<Agents, "parked_results">> {
  const open = await database
    .withTables<{ sessions: SessionRow }>()
    .selectFrom("sessions")
    .select(({ fn }) => ["agent_id", fn.countAll<number>().over().as("total")])
    .where("status", "!=", "closed")
    .orderBy("last_activity_at", "desc")
    .limit(MAX_AGENTS)
    .execute();
  const items: Agents["items"] = [];
  for (const agentId of open.map(({ agent_id }) => agent_id).sort()) {
    const symptoms = await gatherSymptoms(database, agentId, nowMs);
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
