import type { Instruction, Outcome } from "./instruction.js";

/** What an agent tells of its work, for a log or a display. */
export type AgentEvent =
  | { type: "connected"; sessionId: string; connectionId: string }
  | { type: "disconnected"; reason: string; retryInMs: number }
  /** Only with `stay`: there is no session, or the one that it had has closed. */
  | { type: "waiting"; reason: string }
  | { type: "received"; instruction: Instruction }
  | { type: "duplicate"; instruction: Instruction }
  | { type: "finished"; instruction: Instruction; outcome: Outcome }
  | { type: "reported"; instruction?: Instruction; outcome: Outcome }
  | { type: "warning"; message: string };

export interface Statistics {
  connections: number;
  disconnections: number;
  received: number;
  duplicates: number;
  processed: number;
  failed: number;
  declined: number;
}

export function noStatistics(): Statistics {
  return { connections: 0, disconnections: 0, received: 0, duplicates: 0, processed: 0, failed: 0, declined: 0 };
}

export function count(statistics: Statistics, event: AgentEvent): void {
  if (event.type === "connected") statistics.connections += 1;
  if (event.type === "disconnected") statistics.disconnections += 1;
  if (event.type === "received") statistics.received += 1;
  if (event.type === "duplicate") statistics.duplicates += 1;
  if (event.type === "finished") statistics[event.outcome.status] += 1;
}
