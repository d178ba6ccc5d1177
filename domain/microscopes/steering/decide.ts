import type { Moment } from "../../aggregate.js";
import { accept, type Decision } from "../../decision.js";
import type { JsonObject } from "../../json.js";
import type { SessionEvent } from "../events.js";
import { duplicateKeysOf } from "../facts.js";
import { changesTo } from "../policy.js";
import { DEFAULT_LIFETIME_MS, queued, refuseFullQueue } from "../queue.js";
import type { Session } from "../state.js";
import { adapt } from "./adaptive.js";
import type { Action, DecisionMade, Proposal, Result, ResultRecorded } from "./events.js";
import { toStored } from "./orders.js";
import { storedInstructionFor } from "./payloads.js";
import { propose } from "./rules.js";
import { orderingFor } from "./state.js";

export interface RecordResult {
  result: Result;
  message: JsonObject;
  /** Names the decision and its instruction, if the result leads to one. */
  decisionId: string;
}

export function recordResult(
  session: Session,
  command: RecordResult,
  { nowMs, recall }: Moment,
): Decision<SessionEvent> {
  const { result, message } = command;
  if (duplicateKeysOf(session.sessionId, result).some(recall)) return accept();
  const recorded: ResultRecorded = { type: "ResultRecorded", result, message };
  // Pipelines run behind the microscope. What arrives after the close is kept, and steers nothing.
  if (session.status === "closed") return accept(recorded);
  if (result.kind === "parameters") {
    const changes = changesTo(session.policy, result.thresholds);
    return changes
      ? accept<SessionEvent>(recorded, { type: "PolicyChanged", changes, messageId: result.messageId })
      : accept(recorded);
  }
  const steered = steer(session, command, nowMs);
  if ("refusal" in steered) return steered;
  // A result is judged by the threshold from before it moved that threshold.
  const adapted = adapt(session.steering.observations, session.policy, result);
  return accept(recorded, ...steered.events, ...(adapted ? [adapted] : []));
}

function steer(session: Session, { result, decisionId }: RecordResult, nowMs: number): Decision<SessionEvent> {
  const proposal = propose(session.steering, session.policy, result);
  if (!proposal) return accept();

  const { mode } = session.policy;
  const action = toStored(proposal.action, orderingFor(session.steering, proposal.action)?.latest);
  const decided: DecisionMade = {
    type: "DecisionMade",
    decisionId,
    messageId: result.messageId,
    mode,
    ...proposal,
    action,
  };
  if (mode === "observe") return accept(decided);
  const replaced = replacedBy(session, proposal.action);
  if (session.open.size - replaced.length >= session.policy.max_open_instructions) return refuseFullQueue(session);
  const instruction = queued(session, {
    instructionId: decisionId,
    decisionId,
    ...storedInstructionFor(proposal, action, session.dialect),
    priority: "normal",
    expiresAt: new Date(nowMs + DEFAULT_LIFETIME_MS).toISOString(),
    metadata: metadataOf(session, result, proposal, nowMs),
    awaitsApproval: mode === "approve" || undefined,
  });
  return accept({ ...decided, instructionId: decisionId }, instruction, ...replaced);
}

/** A waiting order is overtaken by a newer one for the same target. */
function replacedBy({ steering, open, inFlight }: Session, action: Action): SessionEvent[] {
  const older = open.get(orderingFor(steering, action)?.instructionId ?? "");
  if (!older || older === inFlight) return [];
  return [{ type: "InstructionCancelled", instructionId: older.instructionId, reason: "replaced" }];
}

function metadataOf({ sessionId }: Session, result: Result, { threshold }: Proposal, nowMs: number): JsonObject {
  const metadata: JsonObject = {
    session_id: sessionId,
    originating_message_id: result.messageId,
    decision_timestamp: new Date(nowMs).toISOString(),
    quality_threshold: threshold,
  };
  if (result.modelVersion !== undefined) metadata.model_version = result.modelVersion;
  if (result.confidence !== undefined) metadata.prediction_confidence = result.confidence;
  return metadata;
}
