import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
import { fitHomography, type Warp } from "../geometry/homography.js";
import {
  angleBetween,
  axesOf,
  carry,
  fitSimilarity,
  inverseOf,
  meanOf,
  type Similarity,
  scaleOf,
  type Tie,
  turnOf,
} from "../geometry/similarity.js";
import { type Expectation, type Match, TURN_LEEWAY } from "./matching.js";

/** Matches that agree on one view of level ground. */
export interface Agreement {
  /** How many separate spots agree. */
  spots: number;
  /** A few ties that stand for them all, spread wide and with the noise smoothed out. */
  ties: Tie[];
  /** The error to expect of each of those, in the units of `from`. */
  sigma: number;
  /** The spread of the spots across their narrowest direction, as a share of the photo's long side. */
  breadth: number;
}

/** The next three are shares of a photo's long side. */
const TOLERANCE = 0.006;
const SPOT = 0.02;
/** For relief and for the lens, which no number of matches averages away. */
const LEAST_SIGMA = 0.002;
/** How far a tilted view strays from a similarity, for each unit of distance, up to this share of the long side. */
const [STRAY, STRAY_REACH] = [0.1, 0.3];
/** A match as flat numbers: from, to and turn. */
const COLUMNS = 5;
const TIES = 8;
const LEAST_SPOTS = 5;
const [MOST_MATCHES, MOST_SEEDS, MOST_GUESSES, MOST_REFINED] = [1500, 400, 200, 4];

/** The largest set of matches that one homography explains. `span` is the photo's long side in the units of `from`. */
export function findAgreement(all: Match[], expectation: Expectation, span: number): Agreement | undefined {
  const matches = all.toSorted((a, b) => a.doubt - b.doubt).slice(0, MOST_MATCHES);
  let best: Agreement | undefined;
  for (const support of likelyViews(matches, expectation, span)) {
    if (best && best.spots > 30) break;
    const found = refine(matches, support, expectation, span);
    if (found && found.spots > (best?.spots ?? 0)) best = found;
  }
  return best;
}

/** Two matches propose a similarity if both features also turn by its angle. Gives the support of the best few. */
function likelyViews(matches: Match[], { scale, scaleLeeway }: Expectation, span: number): Match[][] {
  const columns = new Float64Array(COLUMNS * matches.length);
  matches.forEach(
    ({ from, to, turn }, index) => void columns.set([from[0], from[1], to[0], to[1], turn], COLUMNS * index),
  );
  const guesses: number[][] = [];
  const seeds = Math.min(matches.length, MOST_SEEDS);
  for (let later = 1; later < seeds && guesses.length < MOST_GUESSES; later++) {
    const b = matches[later] as Match;
    for (let earlier = 0, made = 0; earlier < later && made < 3; earlier++) {
      if (angleBetween(columns[COLUMNS * earlier + 4] as number, b.turn) > TURN_LEEWAY) continue;
      const a = matches[earlier] as Match;
      const apart = distance(a.from, b.from);
      const stretch = distance(a.to, b.to) / (apart * scale);
      if (apart < 2 * SPOT * span || stretch > scaleLeeway || stretch < 1 / scaleLeeway) continue;
      const turn = bearingOf(a.to, b.to) - bearingOf(a.from, b.from);
      if (Math.max(angleBetween(a.turn, turn), angleBetween(b.turn, turn)) > TURN_LEEWAY) continue;
      guesses.push(supportOf(fitSimilarity([a, b]), meanOf([a.from, b.from]), columns, span));
      made++;
    }
  }
  return guesses
    .filter((support) => support.length >= LEAST_SPOTS)
    .sort((a, b) => b.length - a.length)
    .slice(0, MOST_REFINED)
    .map((support) => support.map((index) => matches[index] as Match));
}

const bearingOf = (from: Pair, to: Pair): number => Math.atan2(to[1] - from[1], to[0] - from[0]);

/** Which matches agree with a view that was fitted around `middle`. Most of the search's time goes here, so it reads flat numbers. */
function supportOf(view: Similarity, middle: Pair, columns: Float64Array, span: number): number[] {
  const [a, b, east, south] = view;
  const [turn, unit] = [turnOf(view), scaleOf(view)];
  const farthest = unit * span * (TOLERANCE + STRAY * STRAY_REACH);
  const support: number[] = [];
  for (let at = 0; at < columns.length; at += COLUMNS) {
    const x = columns[at] as number;
    const y = columns[at + 1] as number;
    const across = a * x - b * y + east - (columns[at + 2] as number);
    const down = b * x + a * y + south - (columns[at + 3] as number);
    const square = across * across + down * down;
    if (square >= farthest * farthest || angleBetween(columns[at + 4] as number, turn) > TURN_LEEWAY) continue;
    if (Math.sqrt(square) < unit * (TOLERANCE * span + STRAY * distance([x, y], middle))) support.push(at / COLUMNS);
  }
  return support;
}

function refine(matches: Match[], support: Match[], expected: Expectation, span: number): Agreement | undefined {
  const view = fitSimilarity(support);
  const [back, turn, tolerance] = [inverseOf(view), turnOf(view), TOLERANCE * span];
  const ties = matches
    .filter((match) => angleBetween(match.turn, turn) < TURN_LEEWAY)
    .map(({ from, to }) => ({ from, to: carry(back, to) }));
  let warp: Warp = (at) => at;
  for (const widening of [5, 4, 3, 3, 2, 2, 1.5, 1.5]) {
    const current = warp;
    const weights = ties.map(
      ({ from, to }) => Math.max(0, 1 - (distance(current(from), to) / (widening * tolerance)) ** 2) ** 2,
    );
    warp = fitHomography(ties, weights, tolerance / 2);
  }
  const inliers = ties.filter(({ from, to }) => distance(warp(from), to) < tolerance);
  const spots = spreadOut(inliers, SPOT * span);
  if (spots.length < LEAST_SPOTS) return undefined;
  const middle = meanOf(spots.map(({ from }) => from));
  if (!isPlausible(warp, middle, view, expected)) return undefined;
  const mean = (of: (tie: Tie) => number): number => spots.reduce((sum, tie) => sum + of(tie), 0) / spots.length;
  const moment = (i: 0 | 1, j: 0 | 1): number => mean(({ from }) => (from[i] - middle[i]) * (from[j] - middle[j]));
  // The fit has used up four spots' worth of freedom.
  const variance = (mean(({ from, to }) => distance(warp(from), to) ** 2) * spots.length) / (2 * (spots.length - 4));
  return {
    spots: spots.length,
    ties: spots.slice(0, TIES).map(({ from }) => ({ from, to: carry(view, warp(from)) })),
    sigma: Math.sqrt((LEAST_SIGMA * span) ** 2 + variance * Math.min(1, TIES / spots.length)),
    breadth: axesOf(moment(0, 0), moment(0, 1), moment(1, 1))[1] / span,
  };
}

/** A camera that looks roughly down neither squashes the ground much nor mirrors it. */
function isPlausible(warp: Warp, [x, y]: Pair, view: Similarity, { scale, scaleLeeway }: Expectation): boolean {
  const step = 1e-3;
  const [here, right, down] = [warp([x, y]), warp([x + step, y]), warp([x, y + step])];
  const [a, b, c, d] = [right[0] - here[0], down[0] - here[0], right[1] - here[1], down[1] - here[1]];
  const [long, short] = axesOf(a * a + b * b, a * c + b * d, c * c + d * d);
  const stretch = (Math.sqrt(a * d - b * c) / step) * (scaleOf(view) / scale);
  return long < 1.5 * short && stretch < scaleLeeway && stretch > 1 / scaleLeeway;
}

/** Each next tie is the one furthest from those before it, until none is `apart` from them. */
function spreadOut(ties: Tie[], apart: number): Tie[] {
  const middle = meanOf(ties.map(({ from }) => from));
  const gaps = ties.map(({ from }) => 1e6 + distance(from, middle));
  const chosen: Tie[] = [];
  for (;;) {
    const widest = Math.max(...gaps);
    const next = ties[gaps.indexOf(widest)];
    if (!next || widest < apart) return chosen;
    chosen.push(next);
    ties.forEach(({ from }, index) => {
      gaps[index] = Math.min(gaps[index] as number, distance(from, next.from));
    });
  }
}
