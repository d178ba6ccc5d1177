import type { JsonObject } from "../../json.js";
import type { Mode, Thresholds } from "../policy.js";

export const MEASURES = ["ctf_resolution", "average_motion", "particles_picked", "selection_ratio"] as const;
export type Measure = (typeof MEASURES)[number];

interface ResultBase {
  messageId: string;
  gridId?: string;
  modelVersion?: string;
  confidence?: number;
}

export interface MicrographResult extends ResultBase {
  kind: "micrograph";
  micrographId: string;
  /** What the message called it, if that was not its uuid. */
  namedAs?: string;
  foilholeId?: string;
  gridsquareId?: string;
  measure: Measure;
  value: number;
}

export interface GridsquareResult extends ResultBase {
  kind: "gridsquare";
  /** Absent if the square was deleted, or is another microscope's. */
  gridsquareId?: string;
  score: number;
}

export interface HolePrediction {
  foilholeId: string;
  score: number;
  iceThicknessNm?: number;
}

export interface FoilholesResult extends ResultBase {
  kind: "foilholes";
  gridsquareId?: string;
  holes: HolePrediction[];
}

export interface ParametersResult extends ResultBase {
  kind: "parameters";
  gridsquareId?: undefined;
  thresholds: Partial<Thresholds>;
}

/** What a pipeline's message means, in whichever dialect it came. */
export type Result = MicrographResult | GridsquareResult | FoilholesResult | ParametersResult;

export interface Ranked {
  id: string;
  score: number;
}

export type Action =
  | { kind: "skip_gridsquares"; gridsquareId: string; score?: number }
  | { kind: "reorder_gridsquares"; order: Ranked[] }
  | { kind: "reorder_foilholes"; gridsquareId: string; order: Ranked[] };

/** The order that the decision `base` stored whole, after this many later decisions for the same target. */
export type OrderPlace = { base: string; number: number };

/** What an order has that the one before it had not, and the ids that it has lost. */
export type OrderChanges = OrderPlace & { set: Ranked[]; removed: string[] };

export type StoredAction =
  | Action
  | { kind: "reorder_gridsquares"; changes: OrderChanges }
  | { kind: "reorder_foilholes"; gridsquareId: string; changes: OrderChanges };

/** What a rule wants done, and the figures that made it fire. */
export interface Proposal {
  action: Action;
  rule: keyof Thresholds;
  threshold: number;
  values: JsonObject;
  reason: string;
}

export interface DecisionMade extends Omit<Proposal, "action"> {
  type: "DecisionMade";
  action: StoredAction;
  decisionId: string;
  messageId: string;
  mode: Mode;
  /** Absent in `observe` mode. */
  instructionId?: string;
}

/** `message` is what the pipeline sent, whole. */
export type ResultRecorded = { type: "ResultRecorded"; result: Result; message: JsonObject };

export type SteeringEvent = ResultRecorded | DecisionMade;
