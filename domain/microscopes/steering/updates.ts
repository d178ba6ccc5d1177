// What a result makes of its squares. The rules read that before the result is recorded, and the fold then keeps it.
import type { Thresholds } from "../policy.js";
import type { HolePrediction, MicrographResult, Plan, Result, Source } from "./events.js";
import {
  type GridEvidence,
  MAX_SHOTS,
  type MeasuredHole,
  type SquareEvidence,
  withHole,
  withSquare,
} from "./evidence.js";
import { isEstimate } from "./measures.js";
import { type Pace, paceAfter, type Step } from "./pace.js";
import { scoreOf, withOpinion } from "./scores.js";
import { findGrid, type Grid, newSquare, type Place, type Predictions, type Square, type Steering } from "./state.js";

/** `grid` and `square` are as they were before, and the rest as it is after. */
export interface Measurement {
  result: MicrographResult;
  gridsquareId: string;
  grid: Grid;
  square: Square;
  holeKey: string;
  place: number;
  hole: MeasuredHole;
  evidence: SquareEvidence;
  gridEvidence: GridEvidence;
  plan?: Plan;
  sized: Plan;
  pace: Pace;
}

/** Its own prediction, or else the mean of its holes'. */
export function predictedScoreOf({ score, holes, holeScoreSum }: Predictions): number | undefined {
  return score ?? (holes.size > 0 ? Number((holeScoreSum / holes.size).toPrecision(6)) : undefined);
}

/** Undefined for a result that says nothing of a square. */
export function measure(
  steering: Steering,
  result: MicrographResult,
  { policy, nowMs }: { policy: Thresholds; nowMs: number },
): Measurement | undefined {
  const { gridsquareId, foilholeId, measure, value, corrects } = result;
  if (gridsquareId === undefined || !isEstimate(measure, value)) return undefined;
  const grid = findGrid(steering, result);
  const square = grid.squares.get(gridsquareId) ?? newSquare();
  const { measured: holes, predicted } = square;
  const holeKey = foilholeId ?? `micrograph ${result.micrographId}`;
  const known = square.places.get(holeKey) ?? holes.length;
  const place = (holes[known]?.shots[measure]?.length ?? 0) < MAX_SHOTS ? known : holes.length;
  const older = holes[place] ?? { shots: {}, score: predicted.holes.get(holeKey)?.score };
  const values = older.shots[measure] ?? [];
  const wrong = corrects === undefined ? -1 : values.lastIndexOf(corrects);
  const hole = {
    ...older,
    shots: { ...older.shots, [measure]: wrong < 0 ? [...values, value] : values.with(wrong, value) },
  };

  const before = holes.length > 0 ? square.evidence : { ...square.evidence, score: predictedScoreOf(predicted) };
  const evidence = withHole(before, { holes, place, hole }, policy);
  const gridEvidence = withSquare(grid.evidence, square.evidence, evidence);
  // An acquisition that reports each square only as it gets there has no plan to tell.
  const isTold = grid.plan !== undefined || (result.plan?.squares ?? 0) > gridEvidence.shares.points;
  const plan = isTold ? (result.plan ?? grid.plan) : undefined;
  const step = { kind: stepOf(grid, square, evidence), skippedAtMs: square.skip.sentAtMs };
  const pace = paceAfter(steering.pace, result, nowMs, step);
  return {
    result,
    gridsquareId,
    grid,
    square,
    holeKey,
    place,
    hole,
    evidence,
    gridEvidence,
    plan,
    sized: holes.length > 0 ? grid.sized : sizedAfter(grid, square),
    pace,
  };
}

/** As the microscope moves on to this square. */
function sizedAfter({ sized, latest }: Grid, next: Square): Plan {
  const isWhole = latest?.skip.status !== "decided" && latest?.predicted.holes.size === 0;
  const sizes = [isWhole ? latest.measured.length : 0, next.predicted.holes.size].filter((size) => size > 0);
  return { squares: sized.squares + sizes.length, holes: sizes.reduce((sum, size) => sum + size, sized.holes) };
}

function stepOf(grid: Grid, square: Square, after: SquareEvidence): Step["kind"] {
  if (square.measured.length === 0) return grid.evidence.tally.holes === 0 ? "grid" : "square";
  return after.tally.shots > square.evidence.tally.shots ? "shot" : "again";
}

/** `grid` is as it was before. */
export interface Prediction {
  gridId?: string;
  grid: Grid;
  /** Only those that the result touches, as they are after it. */
  squares: Map<string, Predictions>;
}

/** Undefined for a result that predicts nothing of a square or its holes. */
export function predict(steering: Steering, result: Result): Prediction | undefined {
  const said = holesPredictedBy(steering, result);
  const gridId = result.kind === "group_prediction" ? steering.groups.get(result.groupId)?.gridId : result.gridId;
  const place: Place = { gridId, gridsquareId: result.gridsquareId ?? said[0]?.gridsquareId };
  const grid = findGrid(steering, place);
  const squares = new Map<string, Predictions>();
  const before = (id: string): Predictions => (grid.squares.get(id) ?? newSquare()).predicted;

  if (result.kind === "gridsquare" && result.gridsquareId !== undefined) {
    const older = before(result.gridsquareId);
    const opinions = withOpinion(older.opinions, result);
    squares.set(result.gridsquareId, { ...older, opinions, score: scoreOf(opinions) });
  }
  for (const one of said) {
    const id = one.gridsquareId ?? result.gridsquareId;
    if (id === undefined) continue;
    const square = squares.get(id) ?? { ...before(id), holes: new Map(before(id).holes) };
    squares.set(id, square);
    addHole(square, one);
  }
  return squares.size > 0 ? { gridId, grid, squares } : undefined;
}

/** A group's prediction holds for each member, whichever of the two came first. */
function holesPredictedBy({ groups }: Steering, result: Result): (HolePrediction & Source)[] {
  switch (result.kind) {
    case "foilholes":
      return result.holes.map((hole) => ({ ...hole, model: result.model, metric: result.metric }));
    case "group":
      return (groups.get(result.groupId)?.opinions ?? []).flatMap((opinion) =>
        result.holes.map((hole) => ({ ...hole, ...opinion })),
      );
    case "group_prediction": {
      const { model, metric, score } = result;
      return [...(groups.get(result.groupId)?.holes.values() ?? [])].map((hole) => ({ ...hole, model, metric, score }));
    }
    default:
      return [];
  }
}

/** A prediction that says nothing of a hole's ice or dirt leaves what was known of it. */
function addHole(square: Predictions, said: HolePrediction & Source): void {
  const older = square.holes.get(said.foilholeId);
  const opinions = withOpinion(older?.opinions ?? [], said);
  const score = scoreOf(opinions);
  const iceThicknessNm = said.iceThicknessNm ?? older?.iceThicknessNm;
  const contamination = said.contamination ?? older?.contamination;
  square.holes.set(said.foilholeId, { opinions, score, iceThicknessNm, contamination });
  square.holeScoreSum += score - (older?.score ?? 0);
}
