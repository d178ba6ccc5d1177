// What both strategies make their proposals with.
import type { Policy } from "../policy.js";
import type { Proposal, Ranked } from "./events.js";
import { byRank } from "./orders.js";
import type { Grid, Ordering, PredictedHole, Predictions, Square } from "./state.js";

const MAX_SKIP_DECISIONS = 3;
/** An order lists the best that fit in this many bytes, which keeps its instruction under the size limit. */
const MAX_ORDER_BYTES = 128 * 1024;
const ENTRY_BYTES = 64;

export const percent = (share: number): string => `${Math.round(100 * Math.max(0, share))}%`;
export const rounded = (value: number): number => Number(value.toFixed(3));

export function maySkip({ skip }: Square): boolean {
  return skip.status === "none" && skip.decisionIds.length < MAX_SKIP_DECISIONS;
}

export function bestFirst(entries: Ranked[]): Ranked[] {
  let bytes = 0;
  return entries.sort(byRank).filter(({ id }) => {
    bytes += ENTRY_BYTES + Buffer.byteLength(JSON.stringify(id));
    return bytes <= MAX_ORDER_BYTES;
  });
}

/** With scores that only say which comes first. */
export function inGivenOrder(ids: string[]): Ranked[] {
  return bestFirst(ids.map((id, index) => ({ id, score: Number((1 / (index + 1)).toPrecision(6)) })));
}

/** `counts` says which entries of the earlier order still matter. */
export function isUnchanged(ordering: Ordering, order: Ranked[], counts?: (id: string) => boolean): boolean {
  const sent = ordering.observedIds ?? ordering.ids;
  const ids = counts ? sent?.filter(counts) : sent;
  return ids?.length === order.length && order.every(({ id }, index) => id === ids[index]);
}

/** Of the squares that have one and are not skipped. `changed` takes the place of what the grid holds. */
export function scoresIn(
  grid: Grid,
  changed: ReadonlyMap<string, Predictions>,
  scoreOf: (predicted: Predictions) => number | undefined,
): Ranked[] {
  const scores: Ranked[] = [];
  const add = (id: string, predicted: Predictions): void => {
    const score = scoreOf(predicted);
    if (score !== undefined && grid.squares.get(id)?.skip.status !== "decided") scores.push({ id, score });
  };
  for (const [id, { predicted }] of grid.squares) if (!changed.has(id)) add(id, predicted);
  for (const [id, predicted] of changed) add(id, predicted);
  return scores;
}

const isThick = ({ iceThicknessNm = 0 }: PredictedHole, policy: Policy): boolean =>
  iceThicknessNm > policy.foilhole_ice_thickness_max;

const isDirty = ({ contamination }: PredictedHole, { contamination_max: most }: Policy): boolean =>
  most !== null && contamination !== undefined && contamination > most;

export function isUsable(hole: PredictedHole, policy: Policy): boolean {
  return !isThick(hole, policy) && !isDirty(hole, policy);
}

/** The holes that are left out whatever their score, and the words for that. */
export function unusableIn(
  holes: Predictions["holes"],
  policy: Policy,
): Pick<Proposal, "rule" | "threshold" | "values"> & { count: number; words: string } {
  const { foilhole_ice_thickness_max: thickest, contamination_max: dirtiest } = policy;
  const all = [...holes.values()];
  const thick = all.filter((hole) => isThick(hole, policy)).length;
  const dirty = all.filter((hole) => isDirty(hole, policy) && !isThick(hole, policy)).length;
  const values = { foilholes: holes.size, too_thick: thick };
  const words = `without ${thick} of ${holes.size} holes whose ice is thicker than ${thickest} nm`;
  if (dirty === 0 || dirtiest === null)
    return { count: thick, rule: "foilhole_ice_thickness_max", threshold: thickest, values, words };
  return {
    count: thick + dirty,
    rule: "contamination_max",
    threshold: dirtiest,
    values: { ...values, contaminated: dirty },
    words: `${words}, and ${dirty} whose contamination is above ${dirtiest}`,
  };
}
