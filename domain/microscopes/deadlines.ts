import { accept, type Decision } from "../decision.js";
import { delivered, expired, followUp } from "./delivery.js";
import type { SessionEvent } from "./events.js";
import { isOpen, type OpenInstruction, type Session } from "./state.js";

/** Keeps a commit small. The deadline stays due until the rest have expired too. */
const MAX_EXPIRIES_AT_ONCE = 500;

/** When `passTime` will next have something to do, or Infinity. It derives from the state, so it survives a restart. */
export function nextDeadlineMs(session: Session): number {
  // Follow-ups are left over when a full commit cut them short. Any command takes them up, so `passTime` does too.
  if (followUp(session, 0)) return 0;
  let earliest = Math.min(answerDeadlineMs(session), idleDeadlineMs(session));
  for (const instruction of session.open.values()) {
    if (instruction !== session.inFlight) earliest = Math.min(earliest, instruction.expiresAtMs);
  }
  return earliest;
}

export function passTime(session: Session, nowMs: number): Decision<SessionEvent> {
  const overdue = [...session.open.values()].filter((one) => one !== session.inFlight && one.expiresAtMs <= nowMs);
  if (overdue.length > 0) return accept(...overdue.slice(0, MAX_EXPIRIES_AT_ONCE).map(expired));
  if (session.inFlight && answerDeadlineMs(session) <= nowMs)
    return accept(...stopWaiting(session, session.inFlight, nowMs));
  if (idleDeadlineMs(session) <= nowMs) return accept({ type: "SessionClosed", reason: "idle" });
  return accept();
}

function answerDeadlineMs({ inFlight, policy, connection, status }: Session): number {
  if (!inFlight) return Infinity;
  if (inFlight.status === "received") return inFlight.waitingSinceMs + policy.outcome_timeout_seconds * 1000;
  if (!connection && status !== "closed") return Infinity;
  return inFlight.waitingSinceMs + policy.ack_timeout_seconds * 1000 * 2 ** inFlight.timeouts;
}

function idleDeadlineMs(session: Session): number {
  if (!isOpen(session) || session.connection) return Infinity;
  return session.lastActivityMs + session.policy.idle_timeout_seconds * 1000;
}

function stopWaiting({ policy, connection }: Session, instruction: OpenInstruction, nowMs: number): SessionEvent[] {
  const { instructionId } = instruction;
  if (instruction.status === "received") return [{ type: "InstructionAbandoned", instructionId, reason: "no_outcome" }];
  const timedOut: SessionEvent = { type: "AttemptTimedOut", instructionId, attempt: instruction.attempts };
  if (instruction.timeouts + 1 >= policy.max_attempts) {
    return [timedOut, { type: "InstructionAbandoned", instructionId, reason: "no_acknowledgement" }];
  }
  if (!connection?.dropsDuplicates || instruction.expiresAtMs <= nowMs) return [timedOut];
  return [timedOut, delivered(instruction, connection.connectionId)];
}
