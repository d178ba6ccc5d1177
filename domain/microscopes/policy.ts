import { isSameJson } from "../json.js";

export const MODES = ["automatic", "approve", "observe"] as const;
export type Mode = (typeof MODES)[number];

export const STRATEGIES = ["yield", "thresholds"] as const;
export type Strategy = (typeof STRATEGIES)[number];

/** A policy is a document that users write and auditors read, so it keeps the users' spelling in every layer. */
export interface Policy extends Thresholds {
  strategy: Strategy;
  /** When the microscope's time is up, on the clock of the results. */
  ends_at: string | null;
  /** Of one grid, where no acquisition tells them. */
  planned_holes: number | null;
  planned_squares: number | null;
  /** Higher is dirtier. */
  contamination_max: number | null;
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
  strategy: "thresholds",
  ends_at: null,
  planned_holes: null,
  planned_squares: null,
  gridsquare_quality_threshold: 0.7,
  gridsquare_priority_threshold: 0.8,
  foilhole_ice_thickness_max: 150,
  ctf_resolution_minimum: 4,
  motion_correction_drift_max: 2,
  particles_picked_min: 1,
  selection_ratio_min: 0.1,
  contamination_max: null,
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

/** What a session's policy leaves to Fieldcast. The first release stored neither, so its sessions have no guards. */
export interface Choices {
  /** Until it is, an end time brings `yield`. */
  isStrategyNamed?: boolean;
  /** The default `thresholds` counts holes, and turns to `yield` if its limit does not seem to fit. */
  isGuarded?: boolean;
}

const ENDING_GUARDS = [
  "strategy",
  "min_micrographs",
  "ctf_resolution_minimum",
  "motion_correction_drift_max",
  "particles_picked_min",
  "selection_ratio_min",
] as const;

/** What follows when someone names these fields, be it only with the values that they have. */
export function withNamed(before: Choices, named: Partial<Policy>): Required<Choices> & { policy: Partial<Policy> } {
  const isStrategyNamed = before.isStrategyNamed || named.strategy !== undefined;
  const policy: Partial<Policy> = !isStrategyNamed && named.ends_at ? { ...named, strategy: "yield" } : named;
  const endsGuards = Boolean(policy.adaptive) || ENDING_GUARDS.some((name) => policy[name] !== undefined);
  return { policy, isStrategyNamed, isGuarded: Boolean(before.isGuarded) && !endsGuards };
}

/** What a new session stores. */
export function openingPolicy(named: Partial<Policy>): Choices & { policy: Policy } {
  const { policy, ...choices } = withNamed({ isGuarded: true }, named);
  return { ...choices, policy: { ...DEFAULT_POLICY, ...policy } };
}
