import type { Moment } from "../../aggregate.js";
import { accept, type Decision } from "../../decision.js";
import type { JsonObject } from "../../json.js";
import type { PolicyChanged, SessionEvent } from "../events.js";
import { asNews } from "../facts.js";
import { policyChangeOf } from "../lifecycle.js";
import type { Thresholds } from "../policy.js";
import { DEFAULT_LIFETIME_MS, queued, refuseFullQueue } from "../queue.js";
import type { Session } from "../state.js";
import { adapt } from "./adaptive.js";
import type { DecisionMade, Proposal, Result, ResultRecorded } from "./events.js";
import { GUARDED_SKIPS } from "./evolve.js";
import { isMicrographThreshold } from "./measures.js";
import { toStored } from "./orders.js";
import { storedInstructionFor } from "./payloads.js";
import { propose } from "./rules.js";
import { findSquare, orderingFor } from "./state.js";

export interface RecordResult {
  result: Result;
  message: JsonObject;
  /** Names each decision that the result leads to, and its instruction. They count from 0. */
  decisionIdOf(number: number): string;
}

export function recordResult(
  session: Session,
  command: RecordResult,
  { nowMs, recall }: Moment,
): Decision<SessionEvent> {
  const result = asNews(session.sessionId, command.result, recall);
  if (!result) return accept();
  const recorded: ResultRecorded = { type: "ResultRecorded", result, message: command.message };
  // Pipelines run behind the microscope. What arrives after the close is kept, and steers nothing.
  if (session.status === "closed") return accept(recorded);
  if (result.kind === "parameters") {
    const changed = policyChangeOf(session, result.thresholds);
    return changed ? accept<SessionEvent>(recorded, { ...changed, messageId: result.messageId }) : accept(recorded);
  }
  const proposals = propose(session, result, nowMs);
  const steered = steer(session, proposals, { ...command, result }, nowMs);
  if ("refusal" in steered) return steered;
  // A result is judged by the policy from before it changed that policy.
  const changed = adapt(session.steering.observations, session.policy, result) ?? turnToYield(session, proposals);
  return accept(recorded, ...steered.events, ...(changed ? [changed] : []));
}

function steer(session: Session, proposals: Proposal[], command: RecordResult, nowMs: number): Decision<SessionEvent> {
  const { result, decisionIdOf } = command;
  const { mode, max_open_instructions } = session.policy;
  const events: SessionEvent[] = [];
  for (const [number, proposal] of proposals.entries()) {
    const decisionId = decisionIdOf(number);
    const action = toStored(proposal.action, orderingFor(session.steering, proposal)?.latest);
    const decided: DecisionMade = {
      type: "DecisionMade",
      decisionId,
      messageId: result.messageId,
      mode,
      ...proposal,
      action,
    };
    if (mode === "observe") {
      events.push(decided);
      continue;
    }
    const replaced = replacedBy(session, proposal);
    // Only the first can be refused: a result that needs more than the whole queue would otherwise never be taken.
    if (number === 0 && session.open.size - replaced.length >= max_open_instructions) return refuseFullQueue(session);
    const instruction = queued(
      { ...session, lastSequenceNumber: session.lastSequenceNumber + number },
      {
        instructionId: decisionId,
        decisionId,
        ...storedInstructionFor(proposal, action, session.dialect),
        priority: "normal",
        expiresAt: new Date(nowMs + DEFAULT_LIFETIME_MS).toISOString(),
        metadata: metadataOf(session, result, proposal, nowMs),
        awaitsApproval: mode === "approve" || undefined,
      },
    );
    events.push({ ...decided, instructionId: decisionId }, instruction, ...replaced);
  }
  return accept(...events);
}

/** A default limit that square after square fails is more likely wrong for this grid than all of them are bad. */
function turnToYield({ choices, steering }: Session, [proposal]: Proposal[]): PolicyChanged | undefined {
  if (!choices.isGuarded || proposal?.action.kind !== "skip_gridsquares") return undefined;
  const { action, gridId, rule, threshold } = proposal;
  const square = findSquare(steering, { gridId, gridsquareId: action.gridsquareId });
  const isAnother = isMicrographThreshold(rule) && !(square && steering.badSquares.has(square));
  if (!isAnother || steering.badSquares.size + 1 < GUARDED_SKIPS) return undefined;
  const turned = { skips: GUARDED_SKIPS, rule: rule as keyof Thresholds, threshold };
  return { type: "PolicyChanged", changes: { strategy: "yield" }, turned };
}

/** A waiting order is overtaken by a newer one for the same target. */
function replacedBy({ steering, open, inFlight }: Session, proposal: Proposal): SessionEvent[] {
  const older = open.get(orderingFor(steering, proposal)?.instructionId ?? "");
  if (!older || older === inFlight) return [];
  return [{ type: "InstructionCancelled", instructionId: older.instructionId, reason: "replaced" }];
}

function metadataOf({ sessionId }: Session, result: Result, proposal: Proposal, nowMs: number): JsonObject {
  const metadata: JsonObject = {
    session_id: sessionId,
    originating_message_id: result.messageId,
    decision_timestamp: new Date(nowMs).toISOString(),
    quality_threshold: proposal.threshold,
  };
  if (proposal.action.kind === "skip_gridsquares") metadata.threshold_applied = proposal.threshold;
  if (proposal.gridId !== undefined) metadata.grid_id = proposal.gridId;
  if (result.modelVersion !== undefined) metadata.model_version = result.modelVersion;
  if (result.confidence !== undefined) metadata.prediction_confidence = result.confidence;
  return metadata;
}
