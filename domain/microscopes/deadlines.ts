import { accept, type Decision } from "../decision.js";
import { delivered, expired, followUp } from "./delivery.js";
import type { SessionEvent } from "./events.js";
import { isOpen, type OpenInstruction, type Session } from "./state.js";

/** Keeps a commit small. The deadline stays due until the rest have expired too. */
const MAX_EXPIRIES_AT_ONCE = 500;

/** A length of time that began with the event that has this stamp. The caller times it, and not by the wall clock. */
export interface Wait {
  sinceMs: number;
  limitMs: number;
}

/** When, by the wall clock, `passTime` will next have something to do, or Infinity. */
export function nextExpiryMs(session: Session): number {
  // Follow-ups are left over when a full commit cut them short. Any command takes them up, so `passTime` does too.
  if (followUp(session, 0)) return 0;
  return unsent(session).reduce((earliest, { expiresAtMs }) => Math.min(earliest, expiresAtMs), Infinity);
}

/** `passTime` also has something to do when one of these runs out. */
export function waitsOf(session: Session): Wait[] {
  return [answerWait(session), idleWait(session), ...unsent(session).map(lifetimeOf)].filter(
    (one) => one !== undefined,
  );
}

export function passTime(session: Session, nowMs: number, hasRunOut: (wait: Wait) => boolean): Decision<SessionEvent> {
  const overdue = unsent(session).filter((one) => one.expiresAtMs <= nowMs || hasRunOut(lifetimeOf(one)));
  if (overdue.length > 0) return accept(...overdue.slice(0, MAX_EXPIRIES_AT_ONCE).map(expired));
  const [answer, idle] = [answerWait(session), idleWait(session)];
  if (session.inFlight && answer && hasRunOut(answer)) return accept(...stopWaiting(session, session.inFlight, nowMs));
  return idle && hasRunOut(idle) ? accept({ type: "SessionClosed", reason: "idle" }) : accept();
}

function unsent({ open, inFlight }: Session): OpenInstruction[] {
  return [...open.values()].filter((one) => one !== inFlight);
}

/** Besides its time of expiry, so that a clock which is set back keeps no stale instruction alive. */
function lifetimeOf({ waitingSinceMs, expiresAtMs }: OpenInstruction): Wait {
  return { sinceMs: waitingSinceMs, limitMs: expiresAtMs - waitingSinceMs };
}

function answerWait({ inFlight, policy, connection, status }: Session): Wait | undefined {
  if (!inFlight) return undefined;
  const sinceMs = inFlight.waitingSinceMs;
  if (inFlight.status === "received") return { sinceMs, limitMs: policy.outcome_timeout_seconds * 1000 };
  if (!connection && status !== "closed") return undefined;
  return { sinceMs, limitMs: policy.ack_timeout_seconds * 1000 * 2 ** inFlight.timeouts };
}

function idleWait(session: Session): Wait | undefined {
  if (!isOpen(session) || session.connection) return undefined;
  return { sinceMs: session.lastActivityMs, limitMs: session.policy.idle_timeout_seconds * 1000 };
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
