import type { Aggregate } from "../aggregate.js";

export interface AgentLogged {
  type: "AgentLogged";
  agentId: string;
  /** By the agent's clock. */
  timestamp?: string;
  level: string;
  loggerName?: string;
  message: string;
}

/** What a session's agent wrote in its own log. It has its own stream, so that it never delays an instruction. */
export const agentLogAggregate: Aggregate<null, AgentLogged> = {
  kind: "agent-log",
  stateVersion: 1,
  eventTypes: { AgentLogged: true },
  initialState: () => null,
  evolve() {},
};
