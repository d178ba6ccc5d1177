import type { Aggregate } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import { type Opening, refuseTakenId } from "./lifecycle.js";

/**
 * An agent has one active session. That rule spans sessions, so a session is first assigned to its agent and then
 * opened. The assignment holds the whole opening: if a crash falls between the two, the next caller completes it.
 */
export type AgentEvent = { type: "SessionAssigned"; opening: Opening };

export interface Agent {
  latest?: Opening;
}

export const agentAggregate: Aggregate<Agent, AgentEvent> = {
  kind: "agent",
  stateVersion: 1,
  eventTypes: { SessionAssigned: true },
  initialState: () => ({}),
  evolve(agent, event) {
    if (event.type === "SessionAssigned") agent.latest = event.opening;
  },
};

export interface Assign {
  opening: Opening;
  /** The agent's previous session, which the caller has seen to be over. */
  finishedSessionId?: string;
  /** A session with the wanted id exists, for any agent. */
  isIdTaken?: boolean;
}

export function assign({ latest }: Agent, { opening, finishedSessionId, isIdTaken }: Assign): Decision<AgentEvent> {
  if (isIdTaken) return refuseTakenId(opening.sessionId);
  if (!latest || latest.sessionId === finishedSessionId) return accept({ type: "SessionAssigned", opening });
  return refuse(
    "conflict",
    `Agent ${opening.agentId} already has the active session ${latest.sessionId}; close it first.`,
  );
}
