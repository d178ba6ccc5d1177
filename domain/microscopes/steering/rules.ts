import type { Policy } from "../policy.js";
import type { FoilholesResult, GridsquareResult, MicrographResult, Proposal, Ranked, Result } from "./events.js";
import { isBad, MEASURE_RULES } from "./measures.js";
import { byRank } from "./orders.js";
import { addHoles, newSquare, type Ordering, type Square, type Steering } from "./state.js";

const MAX_SKIP_DECISIONS = 3;
/** An order lists the best that fit in this many bytes, which keeps its instruction under the size limit. */
const MAX_ORDER_BYTES = 128 * 1024;
const ENTRY_BYTES = 64;

/** What a new result calls for. `steering` does not hold that result yet. */
export function propose(steering: Steering, policy: Policy, result: Result): Proposal | undefined {
  const { gridsquareId } = result;
  if (gridsquareId === undefined) return undefined;
  const square = steering.squares.get(gridsquareId) ?? newSquare();
  if (square.skip.status === "decided") return undefined;
  switch (result.kind) {
    case "micrograph":
      return skipByMeasure(square, policy, { ...result, gridsquareId });
    case "gridsquare":
      if (result.score < policy.gridsquare_quality_threshold)
        return skipByPrediction(square, policy, { ...result, gridsquareId });
      return reorderSquares(steering, policy, { ...result, gridsquareId });
    case "foilholes":
      return reorderHoles(square, policy, { ...result, gridsquareId });
  }
}

function maySkip({ skip }: Square): boolean {
  return skip.status === "none" && skip.decisionIds.length < MAX_SKIP_DECISIONS;
}

function skipByMeasure(
  square: Square,
  policy: Policy,
  result: MicrographResult & { gridsquareId: string },
): Proposal | undefined {
  const { measure, value, gridsquareId } = result;
  const values = [...(square.measured[measure] ?? []), value];
  if (!maySkip(square) || values.length < policy.min_micrographs) return undefined;
  const bad = values.filter((one) => isBad(measure, one, policy)).length;
  if (bad * 2 <= values.length) return undefined;
  const { rule, badWhen, words } = MEASURE_RULES[measure];
  return {
    action: { kind: "skip_gridsquares", gridsquareId },
    rule,
    threshold: policy[rule],
    values: { measure, value, micrographs: values.length, bad, min_micrographs: policy.min_micrographs },
    reason: `${bad} of ${values.length} micrographs have ${words} ${badWhen} ${policy[rule]}`,
  };
}

function skipByPrediction(
  square: Square,
  policy: Policy,
  { gridsquareId, score }: GridsquareResult & { gridsquareId: string },
): Proposal | undefined {
  if (!maySkip(square)) return undefined;
  const threshold = policy.gridsquare_quality_threshold;
  return {
    action: { kind: "skip_gridsquares", gridsquareId, score },
    rule: "gridsquare_quality_threshold",
    threshold,
    values: { score },
    reason: `The predicted quality ${score} is below ${threshold}`,
  };
}

function reorderSquares(
  steering: Steering,
  policy: Policy,
  { gridsquareId, score }: GridsquareResult & { gridsquareId: string },
): Proposal | undefined {
  const threshold = policy.gridsquare_priority_threshold;
  if (score <= threshold) return undefined;
  const scores = new Map<string, number>();
  for (const [id, square] of steering.squares) {
    if (square.score !== undefined && square.skip.status !== "decided") scores.set(id, square.score);
  }
  scores.set(gridsquareId, score);
  const order = bestFirst([...scores].map(([id, score]) => ({ id, score })));
  if (isUnchanged(steering.squareOrder, order)) return undefined;
  return {
    action: { kind: "reorder_gridsquares", order },
    rule: "gridsquare_priority_threshold",
    threshold,
    values: { score, gridsquares: order.length },
    reason: `The predicted quality ${score} of ${gridsquareId} is above ${threshold}`,
  };
}

function reorderHoles(
  square: Square,
  policy: Policy,
  result: FoilholesResult & { gridsquareId: string },
): Proposal | undefined {
  const threshold = policy.foilhole_ice_thickness_max;
  const holes = new Map(square.holes);
  addHoles(holes, result.holes);
  const usable = [...holes.values()].filter(({ iceThicknessNm = 0 }) => iceThicknessNm <= threshold);
  const order = bestFirst(usable.map(({ foilholeId, score }) => ({ id: foilholeId, score })));
  if (isUnchanged(square.holeOrder, order)) return undefined;
  const thick = holes.size - usable.length;
  return {
    action: { kind: "reorder_foilholes", gridsquareId: result.gridsquareId, order },
    rule: "foilhole_ice_thickness_max",
    threshold,
    values: { foilholes: holes.size, too_thick: thick },
    reason: `Best predicted quality first, without ${thick} of ${holes.size} holes whose ice is thicker than ${threshold} nm`,
  };
}

function bestFirst(entries: Ranked[]): Ranked[] {
  let bytes = 0;
  return entries.sort(byRank).filter(({ id }) => {
    bytes += ENTRY_BYTES + Buffer.byteLength(JSON.stringify(id));
    return bytes <= MAX_ORDER_BYTES;
  });
}

function isUnchanged(ordering: Ordering, order: Ranked[]): boolean {
  const ids = ordering.observedIds ?? ordering.ids;
  return ids?.length === order.length && order.every(({ id }, index) => id === ids[index]);
}
