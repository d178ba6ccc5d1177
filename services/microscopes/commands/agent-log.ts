import { accept } from "#domain/decision.js";
import { type AgentLogged, agentLogAggregate } from "#domain/microscopes/agent-log.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { Entities } from "#infra/event-log/entities/entities.js";
import { inBatches } from "./batches.js";

const COMMIT_BYTES = 256 * 1024;
const METADATA_BYTES = 1024;

export async function recordAgentLog(
  entities: Entities,
  sessionId: string,
  lines: AgentLogged[],
  origin: Origin,
): Promise<void> {
  for (const [part, events] of inBatches(lines, COMMIT_BYTES, METADATA_BYTES).entries()) {
    await entities.execute(
      agentLogAggregate,
      sessionId,
      { ...origin, part: String(part) },
      { decide: () => accept(...events), answer() {} },
    );
  }
}
