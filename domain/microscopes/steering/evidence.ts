// What was measured, as running sums, so that a result costs the same however many came before it.
import type { Thresholds } from "../policy.js";
import { MEASURES, type Measure } from "./events.js";
import { isBad } from "./measures.js";

/** A hole with more shots than this counts as several. */
export const MAX_SHOTS = 64;
/** A square with this many holes says half as much about the grid as one with very many. */
const HALF_WEIGHT_HOLES = 5;

/** A measure's values in order of arrival, so that the nth of each is taken to be of the same shot. */
export type Shots = Partial<Record<Measure, number[]>>;

export interface MeasuredHole {
  shots: Shots;
  /** What was predicted before it was measured. */
  score?: number;
}

/** Sums for a straight line through weighted points. */
export type Fit = { points: number; weight: number; x: number; y: number; xx: number; xy: number; yy: number };

/** Of one square. A hole counts once, as the share of its shots that are good. */
export type Tally = {
  holes: number;
  shots: number;
  good: number;
  goodSquared: number;
  /** The squared differences between each hole and the one before it. */
  steps: number;
};

/** How one measure has judged a square. */
export type Verdicts = { micrographs: number; bad: number; holes: number; badHoles: number };

export interface SquareEvidence {
  tally: Tally;
  /** Its holes' shares against their predictions. */
  holeFit: Fit;
  verdicts: Partial<Record<Measure, Verdicts>>;
  /** What was predicted of the square before it was measured. */
  score?: number;
}

/** Of all the measured squares of a grid. */
export interface GridEvidence {
  tally: Tally;
  /** The squared differences between each hole and its square's mean. */
  scatter: number;
  /** Each square's weight over its holes, which says how much its share owes to chance. */
  chance: number;
  /** The squares' shares, as y. */
  shares: Fit;
  /** The squares' shares against their predictions. */
  squareFit: Fit;
  /** The holes' shares against their predictions. */
  scoredHoles: Fit;
  /** The same, each from its square's mean. */
  holeFit: Fit;
}

const NO_FIT: Fit = { points: 0, weight: 0, x: 0, y: 0, xx: 0, xy: 0, yy: 0 };
const NO_TALLY: Tally = { holes: 0, shots: 0, good: 0, goodSquared: 0, steps: 0 };
const NO_VERDICTS: Verdicts = { micrographs: 0, bad: 0, holes: 0, badHoles: 0 };

export const NO_SQUARE_EVIDENCE: SquareEvidence = { tally: NO_TALLY, holeFit: NO_FIT, verdicts: {} };
export const NO_GRID_EVIDENCE: GridEvidence = {
  tally: NO_TALLY,
  scatter: 0,
  chance: 0,
  shares: NO_FIT,
  squareFit: NO_FIT,
  scoredHoles: NO_FIT,
  holeFit: NO_FIT,
};

// Each gives the sums with one part in the place of another. They are written out, since a loop over the names takes ten times as long.

function swapFit(sums: Fit, older: Fit, newer: Fit): Fit {
  if (older === newer) return sums;
  return {
    points: sums.points - older.points + newer.points,
    weight: sums.weight - older.weight + newer.weight,
    x: sums.x - older.x + newer.x,
    y: sums.y - older.y + newer.y,
    xx: sums.xx - older.xx + newer.xx,
    xy: sums.xy - older.xy + newer.xy,
    yy: sums.yy - older.yy + newer.yy,
  };
}

function swapTally(sums: Tally, older: Tally, newer: Tally): Tally {
  return {
    holes: sums.holes - older.holes + newer.holes,
    shots: sums.shots - older.shots + newer.shots,
    good: sums.good - older.good + newer.good,
    goodSquared: sums.goodSquared - older.goodSquared + newer.goodSquared,
    steps: sums.steps - older.steps + newer.steps,
  };
}

function swapVerdicts(sums: Verdicts, older: Verdicts, newer: Verdicts): Verdicts {
  return {
    micrographs: sums.micrographs - older.micrographs + newer.micrographs,
    bad: sums.bad - older.bad + newer.bad,
    holes: sums.holes - older.holes + newer.holes,
    badHoles: sums.badHoles - older.badHoles + newer.badHoles,
  };
}

function point(x: number | undefined, y: number, weight = 1): Fit {
  if (x === undefined) return NO_FIT;
  return {
    points: 1,
    weight,
    x: weight * x,
    y: weight * y,
    xx: weight * x * x,
    xy: weight * x * y,
    yy: weight * y * y,
  };
}

/** The same points, moved so that their mean is at 0. */
export function centred({ points, weight, x, y, xx, xy, yy }: Fit): Fit {
  if (points === 0) return NO_FIT;
  return {
    points,
    weight,
    x: 0,
    y: 0,
    xx: xx - (x * x) / weight,
    xy: xy - (x * y) / weight,
    yy: yy - (y * y) / weight,
  };
}

/** A shot is good if no measure that has come says that it is bad. */
function judge({ shots }: MeasuredHole, thresholds: Thresholds): { shots: number; share: number } {
  let [count, good] = [0, 0];
  for (const measure of MEASURES) count = Math.max(count, shots[measure]?.length ?? 0);
  for (let shot = 0; shot < count; shot++) {
    const isBadBy = (measure: Measure): boolean => {
      const value = shots[measure]?.[shot];
      return value !== undefined && isBad(measure, value, thresholds);
    };
    if (!MEASURES.some(isBadBy)) good += 1;
  }
  return { shots: count, share: good / count };
}

function verdictsOn(hole: MeasuredHole | undefined, measure: Measure, thresholds: Thresholds): Verdicts {
  const values = hole?.shots[measure];
  if (!values) return NO_VERDICTS;
  const bad = values.filter((value) => isBad(measure, value, thresholds)).length;
  return { micrographs: values.length, bad, holes: 1, badHoles: bad * 2 > values.length ? 1 : 0 };
}

/** A square's evidence once this hole stands at `place` among its measured ones. */
export function withHole(
  evidence: SquareEvidence,
  { holes, place, hole }: { holes: readonly MeasuredHole[]; place: number; hole: MeasuredHole },
  thresholds: Thresholds,
): SquareEvidence {
  const older = holes[place];
  const neighbours = [place > 0 ? holes[place - 1] : undefined, holes[place + 1]].map(
    (one) => one && judge(one, thresholds).share,
  );
  function partOf(one: MeasuredHole | undefined): { tally: Tally; fit: Fit } {
    if (!one) return { tally: NO_TALLY, fit: NO_FIT };
    const { shots, share } = judge(one, thresholds);
    const steps = neighbours.reduce<number>((sum, other = share) => sum + (share - other) ** 2, 0);
    return { tally: { holes: 1, shots, good: share, goodSquared: share ** 2, steps }, fit: point(one.score, share) };
  }
  const [before, after] = [partOf(older), partOf(hole)];
  const verdicts = { ...evidence.verdicts };
  for (const measure of MEASURES) {
    if (hole.shots[measure] === older?.shots[measure]) continue;
    const [was, is] = [verdictsOn(older, measure, thresholds), verdictsOn(hole, measure, thresholds)];
    verdicts[measure] = swapVerdicts(verdicts[measure] ?? NO_VERDICTS, was, is);
  }
  return {
    tally: swapTally(evidence.tally, before.tally, after.tally),
    holeFit: swapFit(evidence.holeFit, before.fit, after.fit),
    verdicts,
    score: evidence.score,
  };
}

/** From the start, as after a change of a threshold. */
export function weighAnew(
  holes: readonly MeasuredHole[],
  score: number | undefined,
  thresholds: Thresholds,
): SquareEvidence {
  const earlier: MeasuredHole[] = [];
  let evidence: SquareEvidence = { ...NO_SQUARE_EVIDENCE, score };
  for (const hole of holes) {
    evidence = withHole(evidence, { holes: earlier, place: earlier.length, hole }, thresholds);
    earlier.push(hole);
  }
  return evidence;
}

function partOfGrid({ tally, holeFit, score }: SquareEvidence): GridEvidence {
  const { holes, good, goodSquared } = tally;
  if (holes === 0) return NO_GRID_EVIDENCE;
  const [share, weight] = [good / holes, holes / (holes + HALF_WEIGHT_HOLES)];
  return {
    tally,
    scatter: goodSquared - good * share,
    chance: weight / holes,
    shares: point(0, share, weight),
    squareFit: point(score, share, weight),
    scoredHoles: holeFit,
    holeFit: centred(holeFit),
  };
}

/** A grid's evidence after that of one of its squares has changed. */
export function withSquare(grid: GridEvidence, older: SquareEvidence, newer: SquareEvidence): GridEvidence {
  const [before, after] = [partOfGrid(older), partOfGrid(newer)];
  return {
    tally: swapTally(grid.tally, before.tally, after.tally),
    scatter: grid.scatter - before.scatter + after.scatter,
    chance: grid.chance - before.chance + after.chance,
    shares: swapFit(grid.shares, before.shares, after.shares),
    squareFit: swapFit(grid.squareFit, before.squareFit, after.squareFit),
    scoredHoles: swapFit(grid.scoredHoles, before.scoredHoles, after.scoredHoles),
    holeFit: swapFit(grid.holeFit, before.holeFit, after.holeFit),
  };
}
