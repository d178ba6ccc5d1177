import type { InstructionQueued, SessionEvent } from "../events.js";
import { type Observations, observe } from "./adaptive.js";
import type { DecisionMade, HolePrediction, Measure, Result, StoredAction } from "./events.js";
import { type LatestOrder, orderAfter } from "./orders.js";

/** The latest order that was decided for the squares, or for one square's holes. */
export interface Ordering {
  /** Absent once that order is known not to have taken effect, so that the same one can be sent again. */
  ids?: string[];
  /** The latest order that `observe` mode recorded. The microscope knows nothing of it. */
  observedIds?: string[];
  /** In whichever mode it was decided, and whatever became of it. */
  latest?: LatestOrder;
  instructionId?: string;
}

export interface Skip {
  /** `decided` covers a skip that is on its way as well as one that is done. `vetoed` is never proposed again. */
  status: "none" | "decided" | "vetoed";
  /** The decisions that became instructions. */
  decisionIds: string[];
  /** Decided in `observe` mode, so it stands only while that mode lasts. */
  observed?: true;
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
  observations: Observations;
}

export function initialSteering(): Steering {
  return { squares: new Map(), squareOrder: {}, awaited: new Map(), observations: {} };
}

export function newSquare(): Square {
  return { measured: {}, holes: new Map(), holeOrder: {}, skip: { status: "none", decisionIds: [] } };
}

export function evolveSteering(steering: Steering, event: SessionEvent): void {
  switch (event.type) {
    case "ResultRecorded":
      record(steering, event.result);
      observe(steering.observations, event.result);
      break;
    case "DecisionMade":
      remember(steering, event);
      break;
    case "PolicyChanged":
      if (event.changes.mode && event.changes.mode !== "observe") forgetObserved(steering);
      break;
    case "InstructionQueued":
      followResentSkip(steering, event);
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

/** A prediction that says nothing of a hole's ice leaves what was known of it. */
export function addHoles(holes: Square["holes"], predictions: HolePrediction[]): void {
  for (const hole of predictions) {
    const iceThicknessNm = hole.iceThicknessNm ?? holes.get(hole.foilholeId)?.iceThicknessNm;
    holes.set(hole.foilholeId, { ...hole, iceThicknessNm });
  }
}

function record(steering: Steering, result: Result): void {
  if (result.gridsquareId === undefined) return;
  const square = squareOf(steering, result.gridsquareId);
  if (result.kind === "gridsquare") square.score = result.score;
  if (result.kind === "foilholes") addHoles(square.holes, result.holes);
  if (result.kind === "micrograph") {
    const values = square.measured[result.measure] ?? [];
    values.push(result.value);
    square.measured[result.measure] = values;
  }
}

/** What an action reorders, if that has been heard of. */
export function orderingFor({ squares, squareOrder }: Steering, action: StoredAction): Ordering | undefined {
  if (action.kind === "skip_gridsquares") return undefined;
  return action.kind === "reorder_gridsquares" ? squareOrder : squares.get(action.gridsquareId)?.holeOrder;
}

function remember(steering: Steering, decision: DecisionMade): void {
  const { action, decisionId, instructionId } = decision;
  let target: Skip | Ordering;
  if (action.kind === "skip_gridsquares") {
    const { skip } = squareOf(steering, action.gridsquareId);
    skip.status = "decided";
    if (instructionId) skip.decisionIds.push(decisionId);
    else skip.observed = true;
    target = skip;
  } else {
    target =
      action.kind === "reorder_foilholes" ? squareOf(steering, action.gridsquareId).holeOrder : steering.squareOrder;
    target.latest = orderAfter(target.latest, decision);
    target[instructionId ? "ids" : "observedIds"] = target.latest?.order.map(({ id }) => id);
  }
  if (instructionId) awaitOutcome(steering, target, instructionId);
}

function awaitOutcome({ awaited }: Steering, target: Skip | Ordering, instructionId: string): void {
  if (target.instructionId) awaited.delete(target.instructionId);
  target.instructionId = instructionId;
  awaited.set(instructionId, target);
}

function forgetObserved({ squares, squareOrder }: Steering): void {
  squareOrder.observedIds = undefined;
  for (const { skip, holeOrder } of squares.values()) {
    holeOrder.observedIds = undefined;
    if (skip.observed) skip.status = "none";
    skip.observed = undefined;
  }
}

/** A person's copy of a skip stands in for it, unless the square is skipped by then, or about to be by another. */
function followResentSkip(steering: Steering, { instructionId, decisionId, resendOf }: InstructionQueued): void {
  if (resendOf === undefined || decisionId === undefined) return;
  const skip = [...steering.squares.values()].find((square) => square.skip.decisionIds.includes(decisionId))?.skip;
  if (!skip || (skip.status === "decided" && !skip.observed && !steering.awaited.has(resendOf))) return;
  skip.status = "decided";
  skip.observed = undefined;
  awaitOutcome(steering, skip, instructionId);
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
