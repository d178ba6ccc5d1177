// Grids for the simulated microscope: made-up ones, and the real one of the test data.
import { join } from "node:path";
import type { Result } from "#domain/microscopes/steering/events.js";
import { DEFAULT_LIMITS } from "#infra/input/limits.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { readResultsFile } from "#services/microscopes/readers/results-file.js";
import { gridIn, type Hole, type Pace, type RecordedGrid } from "#services/microscopes/simulation/recorded-grid.js";
import { seededRandom, testData } from "./testing.js";

export const CRYORL = testData("microscope", "cryorl");
export const FAST_PACE: Pace = { shot: 3, hole: 5, patch: 30, square: 180 };
const [GOOD_ANGSTROMS, BAD_ANGSTROMS, PATCH_HOLES] = [3, 9, 20];

export interface GridRecipe {
  /** The share of good holes, for each square in turn. */
  shares: number[];
  squares?: number;
  /** The mean. A square has from half to one and a half times as many. */
  holes?: number;
  /** All of a hole's shots are good or bad together, which is the worst case for counting them. */
  shots?: number;
  seed?: number;
}

export function generateGrid({ shares, squares = 25, holes = 140, shots = 1, seed = 1 }: GridRecipe): RecordedGrid {
  const random = seededRandom(seed);
  const holeOf = (square: number, index: number): Hole => {
    const [id, isGood] = [`${square}-${1000 + index}`, random() < (shares[square % shares.length] ?? 0)];
    const shotOf = (_: unknown, shot: number): Hole["shots"][number] => ({
      id: `${id}-${shot}`,
      values: [["ctf_resolution", isGood ? GOOD_ANGSTROMS : BAD_ANGSTROMS]],
    });
    return { id, patch: String(Math.floor(index / PATCH_HOLES)), shots: Array.from({ length: shots }, shotOf) };
  };
  const squareOf = (_: unknown, square: number) => ({
    id: `GS_${square}`,
    holes: Array.from({ length: Math.round(holes * (0.5 + random())) }, (_, index) => holeOf(square, index)),
  });
  return { squares: Array.from({ length: squares }, squareOf), predictions: [] };
}

/** One message for each square's holes. */
export function withHoleScores({ squares }: RecordedGrid, scoreOf: (hole: Hole) => number): RecordedGrid {
  const predictions = squares.map(
    ({ id, holes }): Result => ({
      kind: "foilholes",
      messageId: `holes of ${id}`,
      gridsquareId: id,
      holes: holes.map((hole) => ({ foilholeId: hole.id, score: scoreOf(hole) })),
    }),
  );
  return { squares, predictions };
}

export function readCryorl(): RecordedGrid & { pace: Pace } {
  const options = { limits: DEFAULT_LIMITS, warn() {} };
  const { pace, ...grid } = gridIn(readResultsFile(join(CRYORL.path, "micrographs.csv"), options));
  return { ...grid, pace: pace as Pace };
}

/** Only the holes that have a predicted resolution, which becomes a score on a straight line from the worst to the best. */
export function withCryorlPredictions({ squares }: RecordedGrid): RecordedGrid {
  const [, ...rows] = readUsersFile(join(CRYORL.path, "hole-predictions.csv")).trim().split(/\r?\n/);
  const predicted = new Map(rows.map((row) => row.split(",")).map(([, id, angstroms]) => [id, Number(angstroms)]));
  const [best, worst] = [Math.min(...predicted.values()), Math.max(...predicted.values())];
  const kept = squares.map(({ id, holes }) => ({ id, holes: holes.filter((hole) => predicted.has(hole.id)) }));
  const grid = { squares: kept.filter(({ holes }) => holes.length > 0), predictions: [] };
  return withHoleScores(grid, ({ id }) => (worst - (predicted.get(id) ?? worst)) / (worst - best));
}
