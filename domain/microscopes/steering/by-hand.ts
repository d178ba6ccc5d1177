// A person's word on a square, which the rules then keep to.
import { accept, type Decision, refuse } from "../../decision.js";
import type { JsonObject } from "../../json.js";
import type { SessionEvent } from "../events.js";
import { refuseClosed } from "../lifecycle.js";
import { DEFAULT_LIFETIME_MS, enqueue } from "../queue.js";
import type { Session } from "../state.js";
import type { SkipTakenBack } from "./events.js";
import { onGrid, SKIP_CODES } from "./payloads.js";
import { findGrid, findSquare } from "./state.js";

export interface SquareCommand {
  gridsquareId: string;
  gridId?: string;
  reason?: string;
  /** Of the instruction, if one is needed. */
  instructionId: string;
}

function send(
  session: Session,
  command: SquareCommand,
  type: string,
  payload: JsonObject,
  nowMs: number,
): Decision<SessionEvent> {
  return enqueue(session, {
    instructionId: command.instructionId,
    instructionType: type,
    payload: onGrid(payload, command.gridId ?? findGrid(session.steering, command).id),
    priority: "normal",
    expiresAt: new Date(nowMs + DEFAULT_LIFETIME_MS).toISOString(),
    metadata: {},
  });
}

/** A skip that only waits for approval is approved. */
export function skipSquare(session: Session, command: SquareCommand, nowMs: number): Decision<SessionEvent> {
  if (session.status === "closed") return refuseClosed(session);
  const { gridsquareId: gridsquare_id, reason: skip_reason = "Skipped by a person" } = command;
  const skip = findSquare(session.steering, command)?.skip;
  if (skip?.status === "decided" && !skip.observed) {
    const waiting = session.open.get(skip.instructionId ?? "");
    return waiting?.status === "awaiting_approval"
      ? accept({ type: "InstructionApproved", instructionId: waiting.instructionId })
      : accept();
  }
  const squares = [{ gridsquare_id, skip_reason, skip_code: SKIP_CODES.person }];
  const payload = { gridsquares_to_skip: squares, skip_strategy: "manual" };
  return send(session, command, "athena.control.skip_gridsquares", payload, nowMs);
}

/** A skip that has not left is cancelled. One that may have reached the microscope takes an instruction to undo. */
export function takeSkipBack(session: Session, command: SquareCommand, nowMs: number): Decision<SessionEvent> {
  if (session.status === "closed") return refuseClosed(session);
  const { gridsquareId, gridId, reason = "Taken back by a person" } = command;
  const { steering, open, inFlight, dialect } = session;
  const skip = findSquare(steering, command)?.skip;
  if (skip?.status === "vetoed") return accept();
  // A session of the first release does not know of the skips that people sent.
  if (skip?.status !== "decided" && !steering.isOfFirstRelease)
    return refuse("conflict", `Square ${gridsquareId} is not skipped in session ${session.sessionId}.`);
  const takenBack: SkipTakenBack = {
    type: "SkipTakenBack",
    gridsquareId,
    gridId: gridId ?? findGrid(steering, command).id,
  };
  if (skip?.observed) return accept(takenBack);
  const waiting = open.get(skip?.instructionId ?? "");
  if (waiting && waiting !== inFlight && steering.awaited.get(waiting.instructionId)?.length === 1)
    return accept<SessionEvent>(
      { type: "InstructionCancelled", instructionId: waiting.instructionId, reason },
      takenBack,
    );
  const payload = { gridsquare_ids: [gridsquareId], reason };
  const sent = send(session, command, `${dialect}.control.include_gridsquares`, payload, nowMs);
  return "refusal" in sent ? sent : accept(...sent.events, { ...takenBack, includedBy: command.instructionId });
}
