// The strategy `yield`: spend the time where it brings the most good micrographs.
import type { JsonObject } from "../../json.js";
import type { Policy } from "../policy.js";
import { type Beliefs, believe, bound } from "./beliefs.js";
import type { Proposal } from "./events.js";
import { isReviewDue, selectHoles } from "./hole-selection.js";
import { lookAhead, type Outlook, slopeFor } from "./outlook.js";
import {
  bestFirst,
  inGivenOrder,
  isUnchanged,
  isUsable,
  maySkip,
  percent,
  rounded,
  scoresIn,
  unusableIn,
} from "./proposals.js";
import { type Grid, newSquare, type Predictions, type Square } from "./state.js";
import { type Measurement, type Prediction, predictedScoreOf } from "./updates.js";

/** Until the squares are shown to differ, skips may cost this share of the night. That is all that a uniform grid loses. */
const MOST_SPENT_ON_TRYING = 0.025;
/** In standard deviations. A skip is final, and a square that was taken for its prediction is followed by worse ones if that is right. */
const BENEFIT_OF_DOUBT = { unpredicted: 1, predicted: 3 };
/** With no end time, by how many standard errors a square must lie below the rest, and at what part of their share. */
const CLEARLY = { errors: 2.5, part: 0.5 };

export function yieldAfterMicrograph(measurement: Measurement, policy: Policy): Proposal[] {
  const { grid, square, evidence, gridEvidence, place } = measurement;
  const beliefs = believe(gridEvidence);
  const outlook = lookAhead(measurement, beliefs, policy);
  if (maySkip(square) && evidence.tally.holes >= policy.min_micrographs) {
    const skip = outlook ? skipForBetter(measurement, outlook, beliefs) : skipIfClearlyWorse(measurement, beliefs);
    if (skip) return [skip];
  }
  if (!isReviewDue(measurement)) return [];
  const holes = outlook ? selectHoles(measurement, outlook, beliefs, policy) : [];
  const isOrdered = place === 0 && grid.squareOrder.latest !== undefined;
  return [...holes, ...(isOrdered ? orderSquares(grid, new Map(), slopeFor(square, beliefs) < 0, policy) : [])];
}

function skipOf(
  { gridsquareId, evidence }: Measurement,
  here: number,
  elsewhere: number,
  where: string,
  more?: JsonObject,
): Proposal {
  const { holes, good } = evidence.tally;
  return {
    action: { kind: "skip_gridsquares", gridsquareId },
    rule: "yield",
    threshold: rounded(elsewhere),
    values: {
      holes,
      good_holes: rounded(good),
      expected_here: rounded(here),
      expected_elsewhere: rounded(elsewhere),
      ...more,
    },
    reason: `With ${Number(good.toFixed(1))} of ${holes} holes good, it expects ${percent(here)} good micrographs here, and ${percent(elsewhere)} ${where}`,
  };
}

function skipForBetter(measurement: Measurement, outlook: Outlook, beliefs: Beliefs): Proposal | undefined {
  const { here, elsewhere, night, durations, nightMs } = outlook;
  const { moveMs, lagMs } = durations;
  const benefit = BENEFIT_OF_DOUBT[measurement.evidence.score === undefined ? "unpredicted" : "predicted"];
  if (here.share + benefit * here.doubt >= elsewhere) return undefined;
  const spentMs = (measurement.pace.lags + 1) * moveMs;
  if (!beliefs.areSquaresShownToDiffer && spentMs > MOST_SPENT_ON_TRYING * nightMs) return undefined;
  return skipOf(measurement, here.share, elsewhere, "from the same time elsewhere, the move included", {
    seconds_per_hole: rounded(outlook.holeMs / 1000),
    move_seconds: Math.round(moveMs / 1000),
    lag_seconds: Math.round(lagMs / 1000),
    holes_in_time_left: Math.round(night.left),
    squares_left: night.squares,
  });
}

function skipIfClearlyWorse(measurement: Measurement, { holesPerSample }: Beliefs): Proposal | undefined {
  const [own, all] = [measurement.evidence.tally, measurement.gridEvidence.tally];
  const otherHoles = all.holes - own.holes;
  if (otherHoles === 0) return undefined;
  const [here, rest] = [own.good / own.holes, Math.max(0, all.good - own.good) / otherHoles];
  const isClear =
    bound(here, own.holes / holesPerSample, CLEARLY.errors) < bound(rest, otherHoles / holesPerSample, -1);
  return isClear && here < CLEARLY.part * rest ? skipOf(measurement, here, rest, "in the other squares") : undefined;
}

/** Before anything is measured, predictions only order the squares. That costs nothing if they are wrong. */
export function yieldAfterPrediction({ grid, squares }: Prediction, policy: Policy): Proposal[] {
  const beliefs = grid.mostHoles > 0 ? believe(grid.evidence) : undefined;
  const holes = [...squares].flatMap(([id, predicted]) =>
    leaveOutUnusable(id, grid.squares.get(id) ?? newSquare(), predicted, policy),
  );
  const isReversed = [...squares.values()].some(
    (predicted) => beliefs && slopeFor({ ...newSquare(), predicted }, beliefs) < 0,
  );
  return [...holes, ...orderSquares(grid, squares, isReversed, policy)];
}

function leaveOutUnusable(gridsquareId: string, square: Square, { holes }: Predictions, policy: Policy): Proposal[] {
  const unusable = unusableIn(holes, policy);
  if (square.skip.status === "decided" || unusable.count + unusableIn(square.predicted.holes, policy).count === 0)
    return [];
  const order = inGivenOrder([...holes].flatMap(([id, hole]) => (isUsable(hole, policy) ? id : [])));
  if (isUnchanged(square.holeOrder, order)) return [];
  const { rule, threshold, values, words } = unusable;
  return [
    {
      action: { kind: "reorder_foilholes", gridsquareId, order },
      rule,
      threshold,
      values,
      reason: `In their own order, ${words}`,
    },
  ];
}

function orderSquares(grid: Grid, changed: Prediction["squares"], isReversed: boolean, policy: Policy): Proposal[] {
  const scores = scoresIn(grid, changed, predictedScoreOf);
  const mean = scores.reduce((sum, { score }) => sum + score / scores.length, 0);
  const ranked = isReversed ? scores.map(({ id, score }) => ({ id, score: rounded(1 - score) })) : scores;
  // A square that is listed goes before those that have no prediction, so it must promise more than the average.
  const isPartial =
    scores.length <
    (grid.plan?.squares ?? policy.planned_squares ?? 0) - grid.skippedUnseen.size - grid.evidence.shares.points;
  const order = bestFirst(isPartial ? ranked.filter(({ score }) => score >= (isReversed ? 1 - mean : mean)) : ranked);
  const [best] = order;
  const listed = new Set(order.map(({ id }) => id));
  if (!best || scores.length < 2 || isUnchanged(grid.squareOrder, order, (id) => listed.has(id))) return [];
  const reason = isReversed
    ? `The measurements run against the predictions, so it expects the most from ${best.id}, which scores lowest`
    : `It expects the most from ${best.id}, which scores ${rounded(best.score)}, against ${rounded(mean)} on average`;
  return [
    {
      action: { kind: "reorder_gridsquares", order },
      rule: "yield",
      threshold: rounded(mean),
      values: { score: best.score, gridsquares: order.length },
      reason,
    },
  ];
}
