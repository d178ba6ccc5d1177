import type { Moment } from "../aggregate.js";
import { accept, type Decision, type Refused, refuse } from "../decision.js";
import type { InstructionQueued, SessionEvent } from "./events.js";
import { sessionOfInstruction } from "./facts.js";
import { refuseClosed, refuseOtherAgent } from "./lifecycle.js";
import type { Session } from "./state.js";
import { inDialect } from "./steering/payloads.js";

export const DEFAULT_LIFETIME_MS = 3_600_000;

export type Enqueue = Omit<InstructionQueued, "type" | "agentId" | "sequenceNumber">;

export interface Withdraw {
  instructionId: string;
  reason: string;
}

export function enqueue(session: Session, command: Enqueue): Decision<SessionEvent> {
  if (session.status === "closed") return refuseClosed(session);
  if (session.open.size >= session.policy.max_open_instructions) return refuseFullQueue(session);
  return accept(queued(session, { ...command, ...inDialect(command, session.dialect) }));
}

/** Queues an instruction under the id that another producer gave it. A repeat changes nothing. */
export function adopt(session: Session, agentId: string, command: Enqueue, { recall }: Moment): Decision<SessionEvent> {
  if (session.agentId !== agentId) return refuseOtherAgent(session, agentId);
  const owner = recall(sessionOfInstruction(command.instructionId));
  if (owner === session.sessionId) return accept();
  if (owner) return refuse("conflict", `Instruction ${command.instructionId} was already sent for session ${owner}.`);
  return enqueue(session, command);
}

export function queued({ agentId, lastSequenceNumber }: Session, command: Enqueue): InstructionQueued {
  return { type: "InstructionQueued", ...command, agentId, sequenceNumber: lastSequenceNumber + 1 };
}

export function cancel(session: Session, { instructionId, reason }: Withdraw): Decision<SessionEvent> {
  const instruction = session.open.get(instructionId);
  if (!instruction) return refuseFinished(instructionId);
  if (instruction === session.inFlight)
    return refuse("conflict", `The agent already has instruction ${instructionId}.`);
  return accept({ type: "InstructionCancelled", instructionId, reason });
}

export function approve(session: Session, instructionId: string): Decision<SessionEvent> {
  return checkAwaitsApproval(session, instructionId) ?? accept({ type: "InstructionApproved", instructionId });
}

export function reject(session: Session, { instructionId, reason }: Withdraw): Decision<SessionEvent> {
  return checkAwaitsApproval(session, instructionId) ?? accept({ type: "InstructionRejected", instructionId, reason });
}

/** What a resend carries: the original's content and lifetime, and a note of where it came from. */
export function copyOf(original: InstructionQueued, queuedAtMs: number): InstructionQueued & { lifetimeMs: number } {
  const metadata = { ...original.metadata, resend_of: original.instructionId };
  return { ...original, metadata, lifetimeMs: Date.parse(original.expiresAt) - queuedAtMs };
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

export function refuseFullQueue({ sessionId, open }: Session): Refused {
  return refuse(
    "busy",
    `Session ${sessionId} has ${open.size} open instructions, which is the most. Let its agent catch up, or cancel some.`,
  );
}

function refuseFinished(instructionId: string): Refused {
  return refuse("conflict", `Instruction ${instructionId} has already finished.`);
}

function checkAwaitsApproval({ open }: Session, instructionId: string): Refused | undefined {
  const status = open.get(instructionId)?.status;
  if (!status) return refuseFinished(instructionId);
  if (status === "awaiting_approval") return undefined;
  return refuse("conflict", `Instruction ${instructionId} is ${status}, not awaiting approval.`);
}
