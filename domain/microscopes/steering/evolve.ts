import type { InstructionQueued, SessionEvent } from "../events.js";
import type { Thresholds } from "../policy.js";
import { observe } from "./adaptive.js";
import type { DecisionMade, GroupPredictionResult, GroupResult, MicrographResult, Result } from "./events.js";
import { NO_GRID_EVIDENCE, NO_SQUARE_EVIDENCE, weighAnew, withSquare } from "./evidence.js";
import { isMicrographThreshold } from "./measures.js";
import { orderAfter } from "./orders.js";
import { squaresSkippedBy } from "./payloads.js";
import { withOpinion } from "./scores.js";
import {
  findGrid,
  type Grid,
  type Group,
  gridsOf,
  initialSteering,
  newSquare,
  type Ordering,
  type Place,
  type Skip,
  type Square,
  type Steering,
} from "./state.js";
import { measure, predict } from "./updates.js";

/** The guards turn to `yield` with this many skips for bad micrographs. */
export const GUARDED_SKIPS = 3;

/** `policy` is the session's after the event. */
export interface Circumstances {
  policy: Thresholds;
  nowMs: number;
}

export function evolveSteering(steering: Steering, event: SessionEvent, circumstances: Circumstances): void {
  switch (event.type) {
    case "SessionOpened":
      steering.isOfFirstRelease = event.policy.strategy === undefined;
      break;
    case "ResultRecorded":
      record(steering, event.result, circumstances);
      observe(steering.observations, event.result);
      break;
    case "DecisionMade":
      remember(steering, event);
      break;
    case "PolicyChanged":
      if (event.changes.mode && event.changes.mode !== "observe") gridsOf(steering).forEach(forgetObserved);
      if (Object.keys(event.changes).some(isMicrographThreshold))
        for (const grid of gridsOf(steering)) judgeAnew(grid, circumstances.policy);
      break;
    case "SkipTakenBack":
      takeBack(steering, squareAt(steering, event).skip, event.includedBy);
      break;
    case "InstructionQueued":
      if (event.decisionId === undefined) followPersonsSkip(steering, event);
      else followResentSkip(steering, event);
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
      for (const target of settle(steering, event.instructionId)) if ("status" in target) stopSkip(target, "vetoed");
      break;
    case "SessionClosed":
      Object.assign(steering, initialSteering());
  }
}

/** Like `findGrid`, but adds or names it. */
function gridAt(steering: Steering, place: Place): Grid {
  const grid = findGrid(steering, place);
  if (place.gridId === undefined || grid.id !== undefined || steering.isOfFirstRelease) return grid;
  grid.id = place.gridId;
  steering.grids.set(place.gridId, grid);
  return grid;
}

function squareIn({ squares }: Grid, gridsquareId: string): Square {
  const square = squares.get(gridsquareId) ?? newSquare();
  squares.set(gridsquareId, square);
  return square;
}

function squareAt(steering: Steering, place: Place & { gridsquareId: string }): Square {
  return squareIn(gridAt(steering, place), place.gridsquareId);
}

function record(steering: Steering, result: Result, circumstances: Circumstances): void {
  if (result.kind === "micrograph") {
    recordMeasurement(steering, result, circumstances);
    return;
  }
  const prediction = predict(steering, result);
  if (prediction) {
    const grid = prediction.gridId === undefined ? prediction.grid : gridAt(steering, prediction);
    for (const [id, predicted] of prediction.squares) squareIn(grid, id).predicted = predicted;
    if (steering.current.mostHoles === 0) steering.current = grid;
  }
  if (result.kind === "group" || result.kind === "group_prediction") recordGroup(steering, result);
}

function recordMeasurement(steering: Steering, result: MicrographResult, circumstances: Circumstances): void {
  const measurement = measure(steering, result, circumstances);
  if (!measurement) return;
  const grid = gridAt(steering, result);
  const square = squareIn(grid, measurement.gridsquareId);
  if (square.measured.length === 0) grid.latest = square;
  square.measured[measurement.place] = measurement.hole;
  square.places.set(measurement.holeKey, measurement.place);
  square.evidence = measurement.evidence;
  grid.evidence = measurement.gridEvidence;
  grid.plan = measurement.plan;
  grid.sized = measurement.sized;
  grid.mostHoles = Math.max(grid.mostHoles, square.measured.length);
  grid.skippedUnseen.delete(measurement.gridsquareId);
  steering.pace = measurement.pace;
  steering.current = grid;
}

function recordGroup({ groups }: Steering, result: GroupResult | GroupPredictionResult): void {
  const group: Group = groups.get(result.groupId) ?? { holes: new Map(), opinions: [] };
  groups.set(result.groupId, group);
  if (result.kind === "group_prediction") {
    group.opinions = withOpinion(group.opinions, result);
    return;
  }
  group.gridId ??= result.gridId;
  for (const { foilholeId, gridsquareId = result.gridsquareId } of result.holes)
    if (gridsquareId !== undefined)
      group.holes.set(JSON.stringify([gridsquareId, foilholeId]), { gridsquareId, foilholeId });
}

function judgeAnew(grid: Grid, thresholds: Thresholds): void {
  grid.evidence = NO_GRID_EVIDENCE;
  for (const square of grid.squares.values()) {
    square.evidence = weighAnew(square.measured, square.evidence.score, thresholds);
    grid.evidence = withSquare(grid.evidence, NO_SQUARE_EVIDENCE, square.evidence);
  }
}

function remember(steering: Steering, decision: DecisionMade): void {
  const { action, gridId, instructionId } = decision;
  if (action.kind === "skip_gridsquares") {
    rememberSkip(steering, { gridId, gridsquareId: action.gridsquareId }, decision);
    return;
  }
  const ordering =
    action.kind === "reorder_foilholes"
      ? squareAt(steering, { gridId, gridsquareId: action.gridsquareId }).holeOrder
      : gridAt(steering, { gridId }).squareOrder;
  ordering.latest = orderAfter(ordering.latest, decision);
  ordering[instructionId ? "ids" : "observedIds"] = ordering.latest?.order.map(({ id }) => id);
  if (instructionId) awaitOutcome(steering, ordering, instructionId);
}

function rememberSkip(
  steering: Steering,
  place: Required<Pick<Place, "gridsquareId">> & Place,
  decision: DecisionMade,
): void {
  const { decisionId, instructionId, mode, rule } = decision;
  const square = markSkipped(steering, place);
  const { skip } = square;
  if (isMicrographThreshold(rule) && steering.badSquares.size < GUARDED_SKIPS) steering.badSquares.add(square);
  if (!instructionId) {
    skip.observed = true;
    return;
  }
  skip.decisionIds.push(decisionId);
  awaitOutcome(steering, skip, instructionId);
  if (mode !== "automatic" || square.measured.length === 0) return;
  skip.sentAtMs = steering.pace.clockMs;
  steering.pace = { ...steering.pace, lags: steering.pace.lags + 1 };
}

function markSkipped(steering: Steering, place: Place & { gridsquareId: string }): Square {
  const grid = gridAt(steering, place);
  const square = squareIn(grid, place.gridsquareId);
  square.skip.status = "decided";
  square.skip.observed = undefined;
  if (square.measured.length === 0) grid.skippedUnseen.add(place.gridsquareId);
  return square;
}

function stopAwaiting({ awaited }: Steering, target: Skip | Ordering): void {
  const others = awaited.get(target.instructionId ?? "")?.filter((one) => one !== target) ?? [];
  if (others.length > 0) awaited.set(target.instructionId ?? "", others);
  else awaited.delete(target.instructionId ?? "");
}

function awaitOutcome(steering: Steering, target: Skip | Ordering, instructionId: string): void {
  stopAwaiting(steering, target);
  target.instructionId = instructionId;
  const targets = steering.awaited.get(instructionId) ?? [];
  targets.push(target);
  steering.awaited.set(instructionId, targets);
}

function forgetObserved({ squares, squareOrder }: Grid): void {
  squareOrder.observedIds = undefined;
  for (const { skip, holeOrder } of squares.values()) {
    holeOrder.observedIds = undefined;
    if (skip.observed) skip.status = "none";
    skip.observed = undefined;
  }
}

/** A square that is skipped already stays so, whatever becomes of a person's skip on top of that. */
function followPersonsSkip(steering: Steering, instruction: InstructionQueued): void {
  if (steering.isOfFirstRelease) return;
  for (const place of squaresSkippedBy(instruction)) {
    const { skip } = squareAt(steering, place);
    if (skip.status === "decided" && !skip.observed) continue;
    awaitOutcome(steering, markSkipped(steering, place).skip, instruction.instructionId);
  }
}

/** A person's copy of a skip stands in for it, unless the square is skipped by then, or about to be by another. */
function followResentSkip(steering: Steering, { instructionId, decisionId = "", resendOf }: InstructionQueued): void {
  if (resendOf === undefined) return;
  const squares = gridsOf(steering).flatMap((grid) => [...grid.squares.values()]);
  const skip = squares.find((square) => square.skip.decisionIds.includes(decisionId))?.skip;
  if (!skip || (skip.status === "decided" && !skip.observed && !steering.awaited.has(resendOf))) return;
  skip.status = "decided";
  skip.observed = undefined;
  awaitOutcome(steering, skip, instructionId);
}

function takeBack(steering: Steering, skip: Skip, includedBy: string | undefined): void {
  if (includedBy === undefined) stopAwaiting(steering, skip);
  else awaitOutcome(steering, skip, includedBy);
  setSkip(skip, "vetoed");
}

/** Its instruction was not carried out. If that was to take the skip back, the square is still skipped. */
function stopSkip(skip: Skip, status: "none" | "vetoed"): void {
  setSkip(skip, skip.status === "vetoed" ? "decided" : status);
}

function setSkip(skip: Skip, status: Skip["status"]): void {
  skip.status = status;
  skip.observed = undefined;
  skip.sentAtMs = undefined;
}

/** What the instruction, which has ended, was to bring about. */
function settle({ awaited }: Steering, instructionId: string): (Skip | Ordering)[] {
  const targets = awaited.get(instructionId) ?? [];
  awaited.delete(instructionId);
  return targets;
}

function undo(steering: Steering, instructionId: string): void {
  for (const target of settle(steering, instructionId)) {
    if ("status" in target) stopSkip(target, "none");
    else target.ids = undefined;
  }
}
