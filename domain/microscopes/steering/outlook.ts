// Brings together what `yield` weighs after a micrograph: this square, the others, and the time.
import type { Policy } from "../policy.js";
import { type Beliefs, clamp, type Estimate, estimate } from "./beliefs.js";
import { type Night, shareElsewhere } from "./elsewhere.js";
import type { Plan } from "./events.js";
import type { GridEvidence } from "./evidence.js";
import { type Durations, durationsOf } from "./pace.js";
import type { Grid, Square } from "./state.js";
import { type Measurement, predictedScoreOf } from "./updates.js";

/** A straight line must not promise certainty. */
const [LEAST_SHARE, MOST_SHARE] = [0.01, 0.99];
const HALF_TRUST_SQUARES = 5;

export interface Outlook {
  durations: Durations;
  night: Night;
  holeMs: number;
  /** From the first result to the end. */
  nightMs: number;
  here: Estimate;
  elsewhere: number;
}

/** Undefined unless there is an end ahead, a plan, and a pace. */
export function lookAhead(measurement: Measurement, beliefs: Beliefs, policy: Policy): Outlook | undefined {
  const { grid, square, evidence, gridEvidence, sized, pace } = measurement;
  const [durations, plan] = [durationsOf(pace), measurement.plan ?? planIn(policy, measurement)];
  const [endsMs, { firstMs = 0, clockMs = 0 }] = [Date.parse(policy.ends_at ?? ""), pace];
  if (!durations || !plan || !(endsMs > clockMs)) return undefined;
  const holeMs = (durations.shotMs * gridEvidence.tally.shots) / gridEvidence.tally.holes;
  const skippedUnseen = [...grid.skippedUnseen].filter((id) => grid.squares.get(id)?.skip.status === "decided");
  const night: Night = {
    left: (endsMs - clockMs - durations.lagMs) / holeMs,
    move: durations.moveMs / holeMs,
    lag: durations.lagMs / holeMs,
    squares: plan.squares - gridEvidence.shares.points - skippedUnseen.length,
    squareSize: Math.max(1, (plan.holes - sized.holes) / Math.max(1, plan.squares - sized.squares)),
  };

  const shown = slopeFor(square, beliefs);
  const slope =
    shown < 0 || evidence.score === undefined ? shown : Math.max(shown, assumedSlope(gridEvidence, beliefs));
  const { x, weight } = gridEvidence.squareFit;
  const expectedAt = (score: number | undefined): number =>
    clamp(
      beliefs.share + (score === undefined || weight === 0 ? 0 : slope * (score - x / weight)),
      LEAST_SHARE,
      MOST_SHARE,
    );
  const last = slope === 0 ? undefined : lastSquareOf(night, grid, square);
  return {
    durations,
    night,
    holeMs,
    nightMs: endsMs - firstMs,
    here: estimate(evidence.tally, expectedAt(evidence.score), beliefs),
    elsewhere: shareElsewhere(night, expectedAt(last && predictedScoreOf(last.predicted)), beliefs),
  };
}

/**
 * The first squares are those that were predicted best, so the rest must not be taken to be as good before that has been
 * seen. It starts as if shares were in proportion to scores, and fades as squares are measured.
 */
function assumedSlope({ squareFit: { x, weight, points } }: GridEvidence, { share }: Beliefs): number {
  const meanScore = Math.max(LEAST_SHARE, x / weight);
  return points === 0 ? 0 : (share / meanScore) * (HALF_TRUST_SQUARES / (HALF_TRUST_SQUARES + points - 1));
}

/** Where only one of the two is given, the largest square so far stands for all. */
function planIn(
  { planned_holes: holes, planned_squares: squares }: Policy,
  measurement: Measurement,
): Plan | undefined {
  const size = Math.max(measurement.grid.mostHoles, measurement.evidence.tally.holes);
  if (squares) return { squares, holes: holes ?? squares * size };
  return holes ? { squares: Math.round(holes / size) || 1, holes } : undefined;
}

/** A score that is the mean of a square's holes' is borne out as theirs are, long before there are squares enough to tell. */
export function slopeFor({ predicted }: Square, { squareSlope, holeSlope }: Beliefs): number {
  return squareSlope || (predicted.score === undefined ? holeSlope : 0);
}

/** Squares are taken in their predicted order, so time that is freed goes to the last one that the night reaches. */
function lastSquareOf(night: Night, grid: Grid, current: Square): Square | undefined {
  const waiting = waitingIn(grid, current);
  return waiting[Math.min(waiting.length - 1, Math.floor(night.left / (night.squareSize + night.move)))]?.square;
}

/** The squares of the latest order that are neither begun nor skipped. */
export function waitingIn({ squares, squareOrder }: Grid, current: Square): { id: string; square: Square }[] {
  const waiting = [];
  for (const { id } of squareOrder.latest?.order ?? []) {
    const square = squares.get(id);
    if (square && square !== current && square.measured.length === 0 && square.skip.status !== "decided")
      waiting.push({ id, square });
  }
  return waiting;
}
