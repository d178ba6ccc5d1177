import type { Moment } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import type { JsonObject } from "../json.js";
import { ACKNOWLEDGEMENTS, type Acknowledgement, OUTCOME_EVENTS, type SessionEvent } from "./events.js";
import { endingOf, factsOfFinished, lateAcknowledgement, sessionOfInstruction } from "./facts.js";
import { refuseOtherAgent } from "./lifecycle.js";
import type { Session } from "./state.js";

export interface Acknowledge {
  agentId: string;
  instructionId: string;
  status: Acknowledgement;
  /** Whatever else the agent said. */
  report: JsonObject;
  /** This request carried `Fieldcast-Agent`. */
  dropsDuplicates: boolean;
}

/** How far a delivered instruction has come. `given_up` means that it ended with no outcome from its agent. */
export const STANDINGS = ["delivered", "received", "given_up", "reported"] as const;
export type Standing = (typeof STANDINGS)[number];

export function standingOf({ open }: Session, instructionId: string, { recall }: Moment): Standing {
  const instruction = open.get(instructionId);
  if (instruction) return instruction.status === "received" ? "received" : "delivered";
  return heardOf(instructionId, recall).some((one) => one !== "received") ? "reported" : "given_up";
}

function heardOf(instructionId: string, recall: Moment["recall"]): Acknowledgement[] {
  const ending = recall(endingOf(instructionId));
  return ACKNOWLEDGEMENTS.filter(
    (one) => one === ending?.acknowledgement || recall(lateAcknowledgement(instructionId, one)),
  );
}

export function factsToAcknowledge({ open }: Session, { instructionId }: Acknowledge): string[] {
  return open.has(instructionId) ? [] : [sessionOfInstruction(instructionId), ...factsOfFinished(instructionId)];
}

export function acknowledge(session: Session, command: Acknowledge, moment: Moment): Decision<SessionEvent> {
  const { agentId, instructionId, status, report } = command;
  if (session.agentId !== agentId) return refuseOtherAgent(session, agentId);
  const instruction = session.open.get(instructionId);
  if (!instruction) return acknowledgeFinished(session, command, moment);
  if (instruction !== session.inFlight)
    return refuse("conflict", `Instruction ${instructionId} has not been delivered.`);
  if (status !== "received") return accept({ type: OUTCOME_EVENTS[status], instructionId, report });
  if (instruction.status === "received") return accept();
  const outcomeFollows = session.dropsDuplicates || command.dropsDuplicates;
  return accept({ type: "InstructionReceived", instructionId, report, completes: !outcomeFollows });
}

function acknowledgeFinished({ sessionId }: Session, command: Acknowledge, { recall }: Moment): Decision<SessionEvent> {
  const { instructionId, status, report } = command;
  const ending = recall(endingOf(instructionId));
  // One that finished earlier in this very commit was open when the facts were gathered, so its session is not recalled.
  const owner = recall(sessionOfInstruction(instructionId)) ?? sessionId;
  if (!ending || owner !== sessionId)
    return refuse("not_found", `Session ${sessionId} has no instruction ${instructionId}.`);
  if (!ending.delivered) return refuse("conflict", `Instruction ${instructionId} finished without being delivered.`);

  const heard = heardOf(instructionId, recall);
  const hasOutcome = heard.some((one) => one !== "received");
  if (heard.includes(status) || (status === "received" && hasOutcome)) return accept();
  if (status === "received" || hasOutcome)
    return accept({ type: "AcknowledgementNoted", instructionId, status, report });
  return accept({ type: OUTCOME_EVENTS[status], instructionId, report, late: true });
}
