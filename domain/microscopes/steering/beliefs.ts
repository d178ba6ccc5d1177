// What a grid's measurements so far say of its squares. Shares are of good micrographs, from 0 to 1.
import { centred, type Fit, type GridEvidence, type Tally } from "./evidence.js";

/** By how many standard errors a thing counts as shown. To trust a wrong slope costs more than some needless moves. */
const SHOWN = { difference: 2, slope: 3 };
/** Where the beliefs start, and how many squares or holes each of them is worth. */
const PRIOR = {
  share: { value: 0.5, weight: 0.5 },
  spread: { value: 0.15, weight: 3 },
  likeness: { value: 0.2, weight: 5 },
};
/** The share's start is worth half after this many holes. Where good ones are rare, it would otherwise go on promising them elsewhere. */
const FADING_HOLES = 50;
const MAX_LIKENESS = 0.8;
const [MIN_SPREAD, MAX_SPREAD] = [0.002, 0.6];
const LEAST_SQUARES_FOR_A_FIT = 5;

export interface Beliefs {
  /** That of a square of which nothing else is known. */
  share: number;
  /** How much of the difference between two holes is one between their squares. 0 if all squares are alike. */
  spread: number;
  /**
   * How many holes in a row say as much as one that is taken at random, since neighbours are alike. It counts where
   * something must be shown. An estimate takes each hole in full, since the next holes are like the last ones too.
   */
  holesPerSample: number;
  areSquaresShownToDiffer: boolean;
  /** The share that a hole gains with each unit of its predicted score, as far as that is shown. */
  holeSlope: number;
  /** The same for a square, where there are enough of them to tell. */
  squareSlope: number;
}

export const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

function blend({ value, weight }: { value: number; weight: number }, sum: number, seen: number): number {
  return (value * weight + sum) / (weight + seen);
}

export function believe({ tally, scatter, chance, shares, holeFit, squareFit }: GridEvidence): Beliefs {
  const likeness = clamp(blend(PRIOR.likeness, scatter - tally.steps / 2, scatter), 0, MAX_LIKENESS);
  const holesPerSample = (1 + likeness) / (1 - likeness);
  const [mean, others] = [shares.y / shares.weight, shares.points - 1];
  // Both as parts of the variance between single holes.
  const byChance = chance / shares.weight;
  const variance = others > 0 ? (centred(shares).yy / shares.weight) * (shares.points / others) : 0;
  const seen = variance / Math.max(1e-9, mean * (1 - mean));
  const firstGuess = { ...PRIOR.share, weight: PRIOR.share.weight / (1 + tally.holes / FADING_HOLES) };
  return {
    share: blend(firstGuess, shares.y, shares.weight),
    spread: clamp(blend(PRIOR.spread, others * (seen - byChance), others), MIN_SPREAD, MAX_SPREAD),
    holesPerSample,
    areSquaresShownToDiffer: (seen / (holesPerSample * byChance) - 1) * Math.sqrt(others / 2) > SHOWN.difference,
    holeSlope: shownSlope(holeFit, (holeFit.points - shares.points) / holesPerSample),
    squareSlope: squareFit.points < LEAST_SQUARES_FOR_A_FIT ? 0 : shownSlope(centred(squareFit), squareFit.points - 2),
  };
}

/** The slope of a centred fit: none until it is shown, and more of it the clearer it gets. */
function shownSlope({ xx, xy, yy }: Fit, freedom: number): number {
  if (xx < 1e-9 || yy < 1e-9 || freedom <= 0) return 0;
  const explained = Math.min(1 - 1e-9, (xy * xy) / (xx * yy));
  const errorsSquared = (freedom * explained) / (1 - explained);
  return errorsSquared > SHOWN.slope ** 2 ? (xy / xx) * (1 - SHOWN.slope ** 2 / errorsSquared) : 0;
}

export interface Estimate {
  share: number;
  /** One standard deviation. */
  doubt: number;
}

/** A square's share, by its own holes and by what was expected of it: the mean of a beta distribution. */
export function estimate({ holes, good }: Tally, expected: number, { spread }: Beliefs): Estimate {
  const strength = 1 / spread - 1;
  const share = (expected * strength + good) / (strength + holes);
  return { share, doubt: Math.sqrt((share * (1 - share)) / (strength + holes + 1)) };
}

/** Wilson's bound on a share, so many standard errors above it, or below it if negative. */
export function bound(share: number, samples: number, errors: number): number {
  const pull = errors ** 2 / samples;
  const margin = errors * Math.sqrt((share * (1 - share) + pull / 4) / samples);
  return (share + pull / 2 + margin) / (1 + pull);
}
