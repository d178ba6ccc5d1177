// Good micrographs in a night under the real rules, against no steering. Nothing here is timed.
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import {
  CRYORL,
  FAST_PACE,
  type GridRecipe,
  generateGrid,
  readCryorl,
  withCryorlPredictions,
  withHoleScores,
} from "#harness/generated-grids.js";
import { seededRandom } from "#harness/testing.js";
import { meanGood, planOf, type Steering, shuffled } from "#services/microscopes/simulation/nights.js";
import type { Pace, RecordedGrid } from "#services/microscopes/simulation/recorded-grid.js";
import type { Benchmark, Figure } from "./figures.js";

const [SHORT_BUDGETS, WHOLE] = [[0.1, 0.25, 0.5], 1];
const ORDERS = Number(process.env.FIELDCAST_BENCH_ORDERS ?? 200);
/** Each order gets its own generated grid or noise, since the luck of a few would outweigh what the rule does. */
const COPIES = ORDERS;
const LAG_SECONDS = 120;
const LEAST = 0.97;
const SLOW_PACE: Pace = { shot: 40, hole: 84, patch: 188, square: 190 };
const GENERATED: Record<string, GridRecipe & { hasNoise?: true }> = {
  "all good": { shares: [0.95] },
  "all bad": { shares: [0.03] },
  "alike throughout": { shares: [0.3] },
  "alike, noise for predictions": { shares: [0.3], hasNoise: true },
  "alike, seven shots a hole": { shares: [0.75], holes: 40, shots: 7 },
  "mixed, seven shots a hole": { shares: [0.75, 0.4, 0.1], holes: 40, shots: 7 },
};

interface Case {
  grids: RecordedGrid[];
  pace: Pace;
  angstroms: number;
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function ratiosOf({ grids, pace, angstroms }: Case, steering: Steering, budgets: number[]): number[] {
  const thresholds = { ...DEFAULT_POLICY, ctf_resolution_minimum: angstroms };
  const trials = grids.map((grid) => ({
    grid,
    pace,
    thresholds,
    lagSeconds: LAG_SECONDS,
    orders: Math.ceil(ORDERS / grids.length),
  }));
  const goodOf = (budget: number, by: Steering): number => mean(trials.map((trial) => meanGood(trial, budget, by)));
  return budgets.map((budget) => goodOf(budget, steering) / goodOf(budget, "none"));
}

function underYield(one: Case): number[] {
  return ratiosOf(one, (night) => ({ ...planOf(night), ctf_resolution_minimum: one.angstroms }), [
    ...SHORT_BUDGETS,
    WHOLE,
  ]);
}

function figuresOf(name: string, ratios: number[], atLeast?: number): Figure[] {
  const each = ratios.map((value, index): Figure => {
    const percent = 100 * (SHORT_BUDGETS[index] ?? WHOLE);
    return { name: `${name}: ${percent}%`, value, unit: "x", atLeast: LEAST };
  });
  return [...each, { name: `${name}: mean of the short`, value: mean(ratios.slice(0, -1)), unit: "x", atLeast }];
}

function* onRealGrid(progress: (text: string) => void): Generator<Figure> {
  const { pace, ...grid } = readCryorl();
  const at = (angstroms: number, own = pace, grids = [grid]): Case => ({ grids, pace: own, angstroms });
  const random = seededRandom(1);
  const noisy = Array.from({ length: COPIES }, (_, seed) =>
    withHoleScores({ ...grid, squares: shuffled(grid.squares, seed) }, random),
  );
  for (const [name, one, atLeast] of [
    ["recorded pace, 4 Å", at(4), 1.5],
    ["recorded pace, 6 Å", at(6), 1.4],
    ["recorded pace, 3.3 Å", at(3.3)],
    ["fast pace, 4 Å", at(4, FAST_PACE), 1.1],
    ["fast pace, 6 Å", at(6, FAST_PACE)],
    ["with predictions, 4 Å", at(4, pace, [withCryorlPredictions(grid)]), 2],
    ["with noise for predictions, 4 Å", at(4, pace, noisy)],
  ] as const) {
    progress(name);
    yield* figuresOf(name, underYield(one), atLeast);
  }
  const short = (name: string, one: Case, steering: Steering, atLeast?: number): Figure => ({
    ...{ name: `${name}: mean of the short`, unit: "x", atLeast },
    value: mean(ratiosOf(one, steering, SHORT_BUDGETS)),
  });
  yield short("no policy at all, 4 Å", at(4), () => ({}), 1);
  for (const angstroms of [4, 6]) {
    const limit = { ctf_resolution_minimum: angstroms };
    yield short(`yield with no end time, ${angstroms} Å`, at(angstroms), () => ({ ...limit, strategy: "yield" }));
    yield short(`thresholds, ${angstroms} Å`, at(angstroms), () => limit);
    yield short(`hindsight, ${angstroms} Å`, at(angstroms), "hindsight");
  }
}

function* onGeneratedGrids(progress: (text: string) => void): Generator<Figure> {
  const random = seededRandom(1);
  const copiesOf = (recipe: GridRecipe): RecordedGrid[] =>
    Array.from({ length: COPIES }, (_, seed) => generateGrid({ ...recipe, seed: seed + 1 }));
  for (const [name, { hasNoise, ...recipe }] of Object.entries(GENERATED)) {
    progress(name);
    const grids = copiesOf(recipe).map((grid) => (hasNoise ? withHoleScores(grid, random) : grid));
    const ratios = [SLOW_PACE, FAST_PACE].flatMap((pace) => underYield({ grids, pace, angstroms: 4 }));
    yield { name: `generated, ${name}: least of 8`, value: Math.min(...ratios), unit: "x", atLeast: LEAST };
  }
}

export const goodMicrographs: Benchmark = async (progress) => {
  if (CRYORL.missing) progress(`Only generated grids, since ${CRYORL.missing}.`);
  return [...(CRYORL.missing ? [] : onRealGrid(progress)), ...onGeneratedGrids(progress)];
};
