import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { InstructionQueued, SessionEvent } from "./events.js";
import { isClosed } from "./lifecycle.js";
import type { Session } from "./state.js";
import { inDialect } from "./steering/payloads.js";

export const DEFAULT_LIFETIME_MS = 3_600_000;

export type Enqueue = Omit<InstructionQueued, "type" | "agentId" | "sequenceNumber">;

export interface Withdraw {
  instructionId: string;
  reason: string;
}

export function enqueue(session: Session, command: Enqueue): Decision<SessionEvent> {
  if (session.status === "closed") return isClosed(session);
  if (session.open.size >= session.policy.max_open_instructions) return queueIsFull(session);
  return accept(queued(session, { ...command, ...inDialect(command, session.dialect) }));
}

export function queued({ agentId, lastSequenceNumber }: Session, command: Enqueue): InstructionQueued {
  return { type: "InstructionQueued", ...command, agentId, sequenceNumber: lastSequenceNumber + 1 };
}

export function cancel(session: Session, { instructionId, reason }: Withdraw): Decision<SessionEvent> {
  const instruction = session.open.get(instructionId);
  if (!instruction) return hasFinished(instructionId);
  if (instruction === session.inFlight)
    return refuse("conflict", `The agent already has instruction ${instructionId}.`);
  return accept({ type: "InstructionCancelled", instructionId, reason });
}

export function approve(session: Session, instructionId: string): Decision<SessionEvent> {
  const instruction = session.open.get(instructionId);
  if (!instruction) return hasFinished(instructionId);
  if (instruction.status !== "awaiting_approval") return isNotHeld(instructionId, instruction.status);
  return accept({ type: "InstructionApproved", instructionId });
}

export function reject(session: Session, { instructionId, reason }: Withdraw): Decision<SessionEvent> {
  const instruction = session.open.get(instructionId);
  if (!instruction) return hasFinished(instructionId);
  if (instruction.status !== "awaiting_approval") return isNotHeld(instructionId, instruction.status);
  return accept({ type: "InstructionRejected", instructionId, reason });
}

/** Only a finished instruction can be sent anew: a copy of an open one would move the microscope twice. */
export function resend(session: Session, command: Enqueue & { resendOf: string }): Decision<SessionEvent> {
  const original = session.open.get(command.resendOf);
  if (!original) return enqueue(session, command);
  return refuse(
    "conflict",
    `Instruction ${command.resendOf} is still ${original.status}; resend it once it has finished.`,
  );
}

export function queueIsFull({ sessionId, open }: Session): Refused {
  return refuse(
    "busy",
    `Session ${sessionId} has ${open.size} open instructions, which is the most. Let its agent catch up, or cancel some.`,
  );
}

function hasFinished(instructionId: string): Refused {
  return refuse("conflict", `Instruction ${instructionId} has already finished.`);
}

function isNotHeld(instructionId: string, status: string): Refused {
  return refuse("conflict", `Instruction ${instructionId} is ${status}, not awaiting approval.`);
}
