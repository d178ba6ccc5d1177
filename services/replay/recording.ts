import { isJsonObject } from "#domain/json.js";
import type { InstructionView, SessionView, Trace } from "#projections/microscopes/schemas.js";
import { call, pagesOf, type RemoteFlags } from "../cli/remote.js";
import { route } from "../client/node-transport.js";

const MAX_LIFETIME_SECONDS = 365 * 86_400;

/** Kept in a replayed instruction's metadata. */
export interface ReplayOf {
  instruction_id: string;
  session_id: string;
  /** The agent of the first recording, also in the replay of a replay. */
  agent_id: string;
  /** Null if the agent reported none. */
  outcome: string | null;
}

/** Those that the session had when it was read, so that one which is still going comes to an end. */
export async function* instructionsOf(
  flags: RemoteFlags,
  { session_id, counts }: SessionView,
): AsyncGenerator<InstructionView> {
  const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
  for await (const page of pagesOf<InstructionView>(flags, route`/sessions/${session_id}/instructions`)) {
    for (const instruction of page) {
      if (instruction.sequence_number > total) return;
      yield instruction;
    }
  }
}

/** Whether it was kept from the agent: cancelled, replaced, rejected or never approved. */
export async function wasWithheld(flags: RemoteFlags, instruction: InstructionView): Promise<boolean> {
  const { instruction_id, status, reason, attempt, decision_id } = instruction;
  if (status === "awaiting_approval" || (status === "cancelled" && reason !== "session_closed")) return true;
  if (decision_id === null || attempt > 0 || status === "queued") return false;
  // It expired, or its session closed. Only its steps tell whether it was still waiting for a person then.
  const { steps } = await call<Trace>(flags, "GET", route`/instructions/${instruction_id}/trace`);
  return !steps.some(({ step }) => step === "queued" || step === "approved");
}

export function outcomeOf({ status, reason }: InstructionView): string | null {
  return reason === null && ["processed", "failed", "declined"].includes(status) ? status : null;
}

export function replayOf({ metadata }: Pick<InstructionView, "metadata">): Partial<ReplayOf> {
  return isJsonObject(metadata.replay_of) ? metadata.replay_of : {};
}

/** The body that sends it again. */
export function requestFor(instruction: InstructionView): object {
  const { instruction_id, session_id, instruction_type, payload, priority, metadata } = instruction;
  const agent_id = replayOf(instruction).agent_id ?? instruction.agent_id;
  const replay_of: ReplayOf = { instruction_id, session_id, agent_id, outcome: outcomeOf(instruction) };
  const lifetimeSeconds = (Date.parse(instruction.expires_at) - Date.parse(instruction.created_at)) / 1000;
  const expires_in_seconds = Math.min(Math.max(lifetimeSeconds, 0.001), MAX_LIFETIME_SECONDS);
  return { instruction_type, payload, priority, expires_in_seconds, metadata: { ...metadata, replay_of } };
}
