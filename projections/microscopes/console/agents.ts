import type { Scope } from "#domain/access/scope.js";
import type { Database } from "#infra/postgres/database.js";
import { agentsAtWork } from "../attention.js";
import { diagnose } from "../diagnosis.js";
import { gatherSymptoms } from "../symptoms.js";
import type { Agents } from "./schemas.js";

export const MAX_AGENTS = 50;

/** The agents with an open session, sorted by name. If there are more than 50, those that were active last. */
export async function listActiveAgents(
  database: Database,
  lateSince: (connectionId: string) => Promise<number | undefined>,
  scope?: Scope,
): Promise<Omit<Agents, "parked_results">> {
  const { agentIds, total } = await agentsAtWork(database, MAX_AGENTS, scope);
  const items: Agents["items"] = [];
  for (const agentId of agentIds.sort()) {
    const symptoms = await gatherSymptoms(database, agentId, lateSince);
    if (!symptoms) continue;
    items.push({
      session: symptoms.session,
      findings: diagnose(symptoms, 0).findings,
      success_rate: symptoms.recent.success_rate,
      acknowledgement_p95_ms: symptoms.recent.latency_ms.acknowledgement?.p95 ?? null,
    });
  }
  return { items, total };
}
