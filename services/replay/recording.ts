import { isJsonObject } from "#domain/json.js";
import type { InstructionView, SessionView } from "#projections/microscopes/schemas.js";
import type { Client, Input } from "../client/index.js";

const MAX_LIFETIME_SECONDS = 365 * 86_400;

/** Kept in a replayed instruction's metadata. */
export type ReplayOf = {
  instruction_id: string;
  session_id: string;
  /** The agent of the first recording, also in the replay of a replay. */
  agent_id: string;
  /** Null if the agent reported none. */
  outcome: string | null;
};

/** Stops at the count that the session had when it was read, so that the replay of a running session ends. */
export async function* listInstructions(
  client: Client,
  { session_id, counts }: SessionView,
): AsyncGenerator<InstructionView> {
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
  for await (const instruction of client.items("GET /sessions/:session_id/instructions", { params: { session_id } })) {
    if (instruction.sequence_number > total) return;
    yield instruction;
  }
}

/** Whether it was kept from the agent: cancelled, replaced, rejected or never approved. */
export async function wasWithheld(client: Client, instruction: InstructionView): Promise<boolean> {
  const { instruction_id, status, reason, attempt, decision_id } = instruction;
  if (status === "awaiting_approval" || (status === "cancelled" && reason !== "session_closed")) return true;
  if (decision_id === null || attempt > 0 || status === "queued") return false;
  // It expired, or its session closed. Only its steps tell whether it was still waiting for a person then.
  const { steps } = await client.request("GET /instructions/:instruction_id/trace", { params: { instruction_id } });
  return !steps.some(({ step }) => step === "queued" || step === "approved");
}

export function outcomeOf({ status, reason }: InstructionView): string | null {
  return reason === null && ["processed", "failed", "declined"].includes(status) ? status : null;
}

export function replayOf({ metadata }: Pick<InstructionView, "metadata">): Partial<ReplayOf> {
  return isJsonObject(metadata.replay_of) ? metadata.replay_of : {};
}

/** The body that sends it again. */
export function requestFor(instruction: InstructionView): Input<"POST /sessions/:session_id/instructions">["body"] {
  const { instruction_id, session_id, instruction_type, payload, priority, metadata } = instruction;
  const agent_id = replayOf(instruction).agent_id ?? instruction.agent_id;
  const replay_of: ReplayOf = { instruction_id, session_id, agent_id, outcome: outcomeOf(instruction) };
  const lifetimeSeconds = (Date.parse(instruction.expires_at) - Date.parse(instruction.created_at)) / 1000;
  const expires_in_seconds = Math.min(Math.max(lifetimeSeconds, 0.001), MAX_LIFETIME_SECONDS);
  return { instruction_type, payload, priority, expires_in_seconds, metadata: { ...metadata, replay_of } };
}
