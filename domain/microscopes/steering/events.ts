import type { JsonObject } from "../../json.js";
import type { ItemName } from "../intake/items.js";
import type { Mode, Thresholds } from "../policy.js";

export const MEASURES = ["ctf_resolution", "average_motion", "particles_picked", "selection_ratio"] as const;
export type Measure = (typeof MEASURES)[number];

interface ResultBase {
  messageId: string;
  gridId?: string;
  modelVersion?: string;
  confidence?: number;
}

/** What an acquisition says that a grid's run will take in all. */
export interface Plan {
  squares: number;
  holes: number;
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
  acquiredAtMs?: number;
  plan?: Plan;
  /** It was read from a line that may have been half written, so a later result may correct it. */
  isProvisional?: true;
  /** The provisional value whose place it takes. */
  corrects?: number;
}

/** Whose opinion a score is. With no metric it counts for all. */
export interface Source {
  model?: string;
  metric?: string;
}

export interface GridsquareResult extends ResultBase, Source {
  kind: "gridsquare";
  /** Absent if the square was deleted, or is another microscope's. */
  gridsquareId?: string;
  score: number;
  contamination?: number;
}

export interface NamedHole {
  foilholeId: string;
  /** Where it lies in another square than its result's. */
  gridsquareId?: string;
}

export interface HolePrediction extends NamedHole {
  score: number;
  iceThicknessNm?: number;
  contamination?: number;
}

export interface FoilholesResult extends ResultBase, Source {
  kind: "foilholes";
  gridsquareId?: string;
  holes: HolePrediction[];
}

/** Adds holes to a group, which is predicted as one. */
export interface GroupResult extends ResultBase {
  kind: "group";
  gridsquareId?: string;
  groupId: string;
  holes: NamedHole[];
}

export interface GroupPredictionResult extends ResultBase, Source {
  kind: "group_prediction";
  gridsquareId?: undefined;
  groupId: string;
  score: number;
}

export interface ParametersResult extends ResultBase {
  kind: "parameters";
  gridsquareId?: undefined;
  thresholds: Partial<Thresholds>;
}

/** It is kept with its session, and no rule reads it. */
export interface NoteResult extends ResultBase {
  kind: "note";
  gridsquareId?: undefined;
  about?: ItemName;
}

/** What a pipeline's message means, in whichever dialect it came. */
export type Result =
  | MicrographResult
  | GridsquareResult
  | FoilholesResult
  | GroupResult
  | GroupPredictionResult
  | ParametersResult
  | NoteResult;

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
  gridId?: string;
  /** The field of the policy that fired, or the strategy `yield`, whose threshold is the share of good that it expected elsewhere. */
  rule: keyof Thresholds | "contamination_max" | "yield";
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

/** A person wants the square taken after all, and the rules leave it alone from now on. */
export interface SkipTakenBack {
  type: "SkipTakenBack";
  gridsquareId: string;
  gridId?: string;
  /** The instruction that tells the microscope, if the skip may have reached it. */
  includedBy?: string;
}

export type SteeringEvent = ResultRecorded | DecisionMade | SkipTakenBack;
