// Under `yield`, which holes are worth their time, once the measurements have borne out the predictions.
import type { Policy } from "../policy.js";
import { type Beliefs, clamp } from "./beliefs.js";
import type { Proposal } from "./events.js";
import { type Outlook, waitingIn } from "./outlook.js";
import { inGivenOrder, isUnchanged, isUsable, percent, rounded } from "./proposals.js";
import type { Square } from "./state.js";
import type { Measurement } from "./updates.js";

/** The holes that are kept must fill the time that is left this many times, since some of their squares will be skipped. */
const SPARE = 1.3;
const MAX_SAMPLE = 1000;
const FIRST_REVIEW_HOLES = 16;

/** As a square begins, and at each doubling of its holes, so that the microscope is not sent an order for every result. */
export function isReviewDue({ place, square }: Measurement): boolean {
  const isDoubling = place + 1 >= FIRST_REVIEW_HOLES && (place & (place + 1)) === 0;
  return place === square.measured.length && (place === 0 || isDoubling);
}

interface Cut {
  expectedAt(score: number): number;
  /** A hole of which less is expected is left out. */
  least: number;
  /** The mean of those that are kept, over all squares. */
  kept: number;
}

/**
 * Keeps the best part of the holes that are left. A smaller part is better on average, but the stage moves as often for
 * fewer holes, and they must fill the night.
 */
function findCut(measurement: Measurement, { night, durations }: Outlook, { holeSlope }: Beliefs, policy: Policy): Cut {
  const { grid, square, gridEvidence, pace } = measurement;
  const { x, y, weight } = gridEvidence.scoredHoles;
  const expectedAt = (score: number): number => clamp((y + holeSlope * (score * weight - x)) / weight, 0, 1);
  const squares = [square, ...waitingIn(grid, square).map((one) => one.square)];
  const scores: number[] = [];
  for (const { predicted, places } of squares)
    for (const [id, hole] of predicted.holes) if (isUsable(hole, policy) && !places.has(id)) scores.push(hole.score);
  const every = Math.ceil(scores.length / MAX_SAMPLE);
  const sample = scores
    .filter((_, index) => index % every === 0)
    .map(expectedAt)
    .sort((a, b) => b - a);

  // In the time of one hole, as it has been so far.
  const quickest = pace.quickestMs / durations.shotMs;
  const overhead = 1 - quickest + (night.move * squares.length) / scores.length;
  const unpredicted = Math.max(0, night.squares - squares.length + 1) * night.squareSize;
  let [good, best] = [0, { rate: 0, least: -Infinity, kept: 0 }];
  for (const [index, expected] of sample.entries()) {
    good += expected;
    const part = (index + 1) / sample.length;
    const [time, isAll] = [part * quickest + overhead, index === sample.length - 1];
    const rate = good / sample.length / time;
    if (rate >= best.rate && (isAll || time * scores.length + unpredicted >= SPARE * night.left))
      best = { rate, least: isAll ? -Infinity : expected, kept: good / (index + 1) };
  }
  return { expectedAt, least: best.least, kept: best.kept };
}

/** For this square and the next, whose first holes would otherwise be taken before its order came. */
export function selectHoles(measurement: Measurement, outlook: Outlook, beliefs: Beliefs, policy: Policy): Proposal[] {
  const { gridsquareId, grid, square } = measurement;
  const keepAll: Cut = { expectedAt: () => beliefs.share, least: -Infinity, kept: beliefs.share };
  const cut = beliefs.holeSlope === 0 ? keepAll : findCut(measurement, outlook, beliefs, policy);
  return [{ id: gridsquareId, square }, ...waitingIn(grid, square).slice(0, 1)].flatMap((one) =>
    selectIn(one.id, one.square, cut, policy),
  );
}

/** They keep their order, since sorting them by score would cost a move of the stage for each. */
function selectIn(
  gridsquareId: string,
  { predicted, places, holeOrder }: Square,
  cut: Cut,
  policy: Policy,
): Proposal[] {
  const ids: string[] = [];
  let [leftOut, lost] = [0, 0];
  for (const [id, hole] of predicted.holes) {
    if (!isUsable(hole, policy)) continue;
    const expected = cut.expectedAt(hole.score);
    if (expected >= cut.least || places.has(id)) ids.push(id);
    else [leftOut, lost] = [leftOut + 1, lost + expected];
  }
  const order = inGivenOrder(ids);
  if ((leftOut === 0 && !holeOrder.latest) || isUnchanged(holeOrder, order)) return [];
  const here = leftOut > 0 ? lost / leftOut : cut.kept;
  return [
    {
      action: { kind: "reorder_foilholes", gridsquareId, order },
      rule: "yield",
      threshold: rounded(cut.kept),
      values: {
        foilholes: predicted.holes.size,
        left_out: leftOut,
        expected_here: rounded(here),
        expected_elsewhere: rounded(cut.kept),
      },
      reason:
        leftOut > 0
          ? `It leaves out ${leftOut} of ${predicted.holes.size} holes, where it expects ${percent(here)} good micrographs, against ${percent(cut.kept)} in those that it keeps here and elsewhere`
          : `It expects no more from other holes than from these, about ${percent(here)} good micrographs, so it takes them all`,
    },
  ];
}
