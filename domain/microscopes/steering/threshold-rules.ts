// The strategy `thresholds`: each square is held to fixed limits, whatever the others are like.
import type { Policy } from "../policy.js";
import type { Proposal } from "./events.js";
import { MEASURE_RULES } from "./measures.js";
import { bestFirst, isUnchanged, isUsable, maySkip, scoresIn, unusableIn } from "./proposals.js";
import { newSquare, type Predictions, type Square } from "./state.js";
import type { Measurement, Prediction } from "./updates.js";

/** With `countsHoles`, the shots of one hole count as one, which is bad if most of them are. */
export function skipByMeasure(measurement: Measurement, policy: Policy, countsHoles: boolean): Proposal[] {
  const { result, gridsquareId, square, evidence } = measurement;
  const { measure, value } = result;
  const { micrographs = 0, bad = 0, holes = 0, badHoles = 0 } = evidence.verdicts[measure] ?? {};
  const byHole = countsHoles && holes < micrographs;
  const [judged, failed] = byHole ? [holes, badHoles] : [micrographs, bad];
  if (!maySkip(square) || judged < policy.min_micrographs || failed * 2 <= judged) return [];
  const { rule, badWhen, words } = MEASURE_RULES[measure];
  const values = { measure, value, micrographs, bad, min_micrographs: policy.min_micrographs };
  return [
    {
      action: { kind: "skip_gridsquares", gridsquareId },
      rule,
      threshold: policy[rule],
      values: byHole ? { ...values, holes, bad_holes: badHoles } : values,
      reason: `${failed} of ${judged} ${byHole ? "holes" : "micrographs"} have ${words} ${badWhen} ${policy[rule]}`,
    },
  ];
}

export function judgeSquare(gridsquareId: string, { grid, squares }: Prediction, policy: Policy): Proposal[] {
  const { gridsquare_quality_threshold: least, gridsquare_priority_threshold: threshold } = policy;
  const square = grid.squares.get(gridsquareId) ?? newSquare();
  const score = squares.get(gridsquareId)?.score ?? 0;
  if (score < least && maySkip(square)) {
    const reason = `The predicted quality ${score} is below ${least}`;
    const action = { kind: "skip_gridsquares", gridsquareId, score } as const;
    return [{ action, rule: "gridsquare_quality_threshold", threshold: least, values: { score }, reason }];
  }
  if (score < least || score <= threshold || square.skip.status === "decided") return [];
  const order = bestFirst(scoresIn(grid, squares, (predicted) => predicted.score));
  if (isUnchanged(grid.squareOrder, order)) return [];
  return [
    {
      action: { kind: "reorder_gridsquares", order },
      rule: "gridsquare_priority_threshold",
      threshold,
      values: { score, gridsquares: order.length },
      reason: `The predicted quality ${score} of ${gridsquareId} is above ${threshold}`,
    },
  ];
}

export function orderHoles(gridsquareId: string, square: Square, { holes }: Predictions, policy: Policy): Proposal[] {
  if (square.skip.status === "decided") return [];
  const order = bestFirst(
    [...holes].flatMap(([id, hole]) => (isUsable(hole, policy) ? { id, score: hole.score } : [])),
  );
  if (isUnchanged(square.holeOrder, order)) return [];
  const { rule, threshold, values, words } = unusableIn(holes, policy);
  const reason = `Best predicted quality first, ${words}`;
  return [{ action: { kind: "reorder_foilholes", gridsquareId, order }, rule, threshold, values, reason }];
}
