import type { SessionEvent } from "../events.js";
import type { DecisionMade, HolePrediction, Measure, Result } from "./events.js";

/** The latest order that was decided for the squares, or for one square's holes. */
export interface Ordering {
  /** Absent once that order is known not to have taken effect, so that the same one can be sent again. */
  ids?: string[];
  instructionId?: string;
}

export interface Skip {
  /** `decided` covers a skip that is on its way as well as one that is done. `vetoed` is never proposed again. */
  status: "none" | "decided" | "vetoed";
  decisions: number;
  instructionId?: string;
}

export interface Square {
  score?: number;
  /** The values themselves, so that a changed threshold judges the whole square. */
  measured: Partial<Record<Measure, number[]>>;
  holes: Map<string, HolePrediction>;
  holeOrder: Ordering;
  skip: Skip;
}

export interface Steering {
  squares: Map<string, Square>;
  squareOrder: Ordering;
  /** What each instruction's outcome will bear on. */
  awaited: Map<string, Skip | Ordering>;
}

export function initialSteering(): Steering {
  return { squares: new Map(), squareOrder: {}, awaited: new Map() };
}

export function newSquare(): Square {
  return { measured: {}, holes: new Map(), holeOrder: {}, skip: { status: "none", decisions: 0 } };
}

export function evolveSteering(steering: Steering, event: SessionEvent): void {
  switch (event.type) {
    case "ResultRecorded":
      record(steering, event.result);
      break;
    case "DecisionMade":
      remember(steering, event);
      break;
    case "InstructionProcessed":
      steering.awaited.delete(event.instructionId);
      break;
    case "InstructionFailed":
      undo(steering, event.instructionId);
      break;
    case "InstructionExpired":
      if (event.attempts === 0) undo(steering, event.instructionId);
      break;
    case "InstructionDeclined":
    case "InstructionRejected":
    case "InstructionCancelled":
      veto(steering, event.instructionId);
      break;
    case "SessionClosed":
      Object.assign(steering, initialSteering());
  }
}

function squareOf({ squares }: Steering, gridsquareId: string): Square {
  const square = squares.get(gridsquareId) ?? newSquare();
  squares.set(gridsquareId, square);
  return square;
}

function record(steering: Steering, result: Result): void {
  if (result.gridsquareId === undefined) return;
  const square = squareOf(steering, result.gridsquareId);
  if (result.kind === "gridsquare") square.score = result.score;
  if (result.kind === "foilholes") for (const hole of result.holes) square.holes.set(hole.foilholeId, hole);
  if (result.kind === "micrograph") {
    const values = square.measured[result.measure] ?? [];
    values.push(result.value);
    square.measured[result.measure] = values;
  }
}

function remember(steering: Steering, { action, instructionId }: DecisionMade): void {
  let target: Skip | Ordering;
  if (action.kind === "skip_gridsquares") {
    const { skip } = squareOf(steering, action.gridsquareId);
    skip.status = "decided";
    skip.decisions += 1;
    target = skip;
  } else {
    target =
      action.kind === "reorder_foilholes" ? squareOf(steering, action.gridsquareId).holeOrder : steering.squareOrder;
    target.ids = action.order.map(({ id }) => id);
  }
  if (target.instructionId) steering.awaited.delete(target.instructionId);
  target.instructionId = instructionId;
  if (instructionId) steering.awaited.set(instructionId, target);
}

function undo({ awaited }: Steering, instructionId: string): void {
  const target = awaited.get(instructionId);
  if (!target) return;
  awaited.delete(instructionId);
  if ("status" in target) target.status = "none";
  else target.ids = undefined;
}

function veto({ awaited }: Steering, instructionId: string): void {
  const target = awaited.get(instructionId);
  awaited.delete(instructionId);
  if (target && "status" in target) target.status = "vetoed";
}
