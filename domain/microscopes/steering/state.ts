import type { Observations } from "./adaptive.js";
import type { Plan, StoredAction } from "./events.js";
import {
  type GridEvidence,
  type MeasuredHole,
  NO_GRID_EVIDENCE,
  NO_SQUARE_EVIDENCE,
  type SquareEvidence,
} from "./evidence.js";
import type { LatestOrder } from "./orders.js";
import { NO_PACE, type Pace } from "./pace.js";
import type { Opinion } from "./scores.js";

/** The latest order that was decided for the squares, or for one square's holes. */
export interface Ordering {
  /** Absent once that order is known not to have taken effect, so that the same one can be sent again. */
  ids?: string[];
  /** The latest order that `observe` mode recorded. The microscope knows nothing of it. */
  observedIds?: string[];
  /** In whichever mode it was decided, and whatever became of it. */
  latest?: LatestOrder;
  instructionId?: string;
}

export interface Skip {
  /** `decided` covers a skip that is on its way as well as one that is done. `vetoed` is never proposed again. */
  status: "none" | "decided" | "vetoed";
  /** The decisions that became instructions. */
  decisionIds: string[];
  /** Decided in `observe` mode, so it stands only while that mode lasts. */
  observed?: true;
  instructionId?: string;
  /** On the clock of the results, if it was sent at once and the square was being taken. */
  sentAtMs?: number;
}

export interface PredictedHole {
  opinions: Opinion[];
  score: number;
  iceThicknessNm?: number;
  contamination?: number;
}

/** What models have said of a square. */
export interface Predictions {
  opinions: Opinion[];
  score?: number;
  /** In the order in which they were first named. */
  holes: Map<string, PredictedHole>;
  holeScoreSum: number;
}

export interface Square {
  predicted: Predictions;
  /** The values themselves, in the order of their first, so that a changed threshold judges the whole square. */
  measured: MeasuredHole[];
  /** Places in `measured`. A micrograph that names no hole counts as one. */
  places: Map<string, number>;
  evidence: SquareEvidence;
  holeOrder: Ordering;
  skip: Skip;
}

export interface Grid {
  /** Absent until a result names it. */
  id?: string;
  squares: Map<string, Square>;
  squareOrder: Ordering;
  evidence: GridEvidence;
  /** The most holes that were measured in one square. */
  mostHoles: number;
  /** The one that was begun last. */
  latest?: Square;
  /** The squares that were begun, as far as their size is known: from predictions, or from being taken to their end. */
  sized: Plan;
  /** As an acquisition tells it. */
  plan?: Plan;
  /** The squares that were skipped before they were measured. Their skips may have been undone since. */
  skippedUnseen: Set<string>;
}

export interface Group {
  gridId?: string;
  holes: Map<string, { gridsquareId: string; foilholeId: string }>;
  opinions: Opinion[];
}

export interface Steering {
  /** It pools its grids and knows of no person's skip, as it did then. */
  isOfFirstRelease: boolean;
  /** Those that have been named. */
  grids: Map<string, Grid>;
  /** That of the latest micrograph, or before any, of the latest prediction. */
  current: Grid;
  groups: Map<string, Group>;
  pace: Pace;
  /** The first few squares that were skipped for bad micrographs, for the guards to count. */
  badSquares: Set<Square>;
  /** What each instruction's outcome will bear on. */
  awaited: Map<string, (Skip | Ordering)[]>;
  observations: Observations;
}

export function initialSteering(): Steering {
  return {
    isOfFirstRelease: false,
    grids: new Map(),
    current: newGrid(),
    groups: new Map(),
    pace: NO_PACE,
    badSquares: new Set(),
    awaited: new Map(),
    observations: {},
  };
}

function newGrid(): Grid {
  return {
    squares: new Map(),
    squareOrder: {},
    evidence: NO_GRID_EVIDENCE,
    mostHoles: 0,
    sized: { squares: 0, holes: 0 },
    skippedUnseen: new Set(),
  };
}

export function newSquare(): Square {
  return {
    predicted: { opinions: [], holes: new Map(), holeScoreSum: 0 },
    measured: [],
    places: new Map(),
    evidence: NO_SQUARE_EVIDENCE,
    holeOrder: {},
    skip: { status: "none", decisionIds: [] },
  };
}

export interface Place {
  gridId?: string;
  gridsquareId?: string;
}

export function gridsOf({ grids, current }: Steering): Grid[] {
  return grids.size > 0 ? [...grids.values()] : [current];
}

/**
 * The first grid to be named is the one that had no name so far. Where none is named, it is the current one, unless only
 * another has that square. A grid that is new is not added.
 */
export function findGrid(steering: Steering, { gridId, gridsquareId }: Place): Grid {
  const { grids, current } = steering;
  if (grids.size === 0) return current;
  if (gridId !== undefined) return grids.get(gridId) ?? newGrid();
  if (gridsquareId === undefined || current.squares.has(gridsquareId)) return current;
  return gridsOf(steering).findLast(({ squares }) => squares.has(gridsquareId)) ?? current;
}

export function findSquare(steering: Steering, place: Place): Square | undefined {
  return findGrid(steering, place).squares.get(place.gridsquareId ?? "");
}

/** What an action reorders, if that has been heard of. */
export function orderingFor(
  steering: Steering,
  { action, gridId }: { action: StoredAction; gridId?: string },
): Ordering | undefined {
  if (action.kind === "skip_gridsquares") return undefined;
  if (action.kind === "reorder_gridsquares") return findGrid(steering, { gridId }).squareOrder;
  return findSquare(steering, { gridId, gridsquareId: action.gridsquareId })?.holeOrder;
}
