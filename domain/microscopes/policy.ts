import { isSameJson } from "../json.js";

export const MODES = ["automatic", "approve", "observe"] as const;
export type Mode = (typeof MODES)[number];

/** A policy is a document that users write and auditors read, so it keeps the users' spelling in every layer. */
export interface Policy extends Thresholds {
  min_micrographs: number;
  mode: Mode;
  adaptive: Adaptive | false;
  at_most_once: boolean;
  ack_timeout_seconds: number;
  max_attempts: number;
  outcome_timeout_seconds: number;
  heartbeat_timeout_seconds: number;
  idle_timeout_seconds: number;
  max_open_instructions: number;
}

/** The part of a policy that a pipeline's parameter update may change. */
export interface Thresholds {
  gridsquare_quality_threshold: number;
  gridsquare_priority_threshold: number;
  /** Nanometres. */
  foilhole_ice_thickness_max: number;
  /** Ångströms. Smaller is sharper, so an estimate above this is bad. */
  ctf_resolution_minimum: number;
  /** Ångströms a frame. */
  motion_correction_drift_max: number;
  particles_picked_min: number;
  selection_ratio_min: number;
}

/** Thresholds follow the session's own values. */
export interface Adaptive {
  /** The share of the values that a threshold lets pass. */
  quantile: number;
  /** A threshold is set anew after this many of its values. */
  every: number;
  /** How many of the latest values count. */
  window: number;
  /** The least and the most. Only the thresholds that are named here adapt. */
  bounds: Partial<Record<keyof Thresholds, [number, number]>>;
}

export const MAX_ADAPTIVE_WINDOW = 1000;

export const DEFAULT_ADAPTIVE: Readonly<Adaptive> = {
  quantile: 0.8,
  every: 20,
  window: 500,
  bounds: {
    ctf_resolution_minimum: [3, 6],
    motion_correction_drift_max: [1, 4],
    gridsquare_quality_threshold: [0.3, 0.8],
  },
};

export const DEFAULT_POLICY: Readonly<Policy> = {
  gridsquare_quality_threshold: 0.7,
  gridsquare_priority_threshold: 0.8,
  foilhole_ice_thickness_max: 150,
  ctf_resolution_minimum: 4,
  motion_correction_drift_max: 2,
  particles_picked_min: 1,
  selection_ratio_min: 0.1,
  min_micrographs: 5,
  mode: "automatic",
  adaptive: false,
  at_most_once: false,
  ack_timeout_seconds: 30,
  max_attempts: 5,
  outcome_timeout_seconds: 3600,
  heartbeat_timeout_seconds: 120,
  idle_timeout_seconds: 3600,
  max_open_instructions: 10_000,
};

/** The wanted values that the policy does not have yet, if there are any. */
export function changesTo(policy: Policy, wanted: Partial<Policy>): Partial<Policy> | undefined {
  const entries = Object.entries(wanted).filter(
    ([name, value]) => value !== undefined && !isSameJson(policy[name as keyof Policy], value),
  );
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
