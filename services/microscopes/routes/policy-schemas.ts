import * as v from "valibot";
import { DEFAULT_ADAPTIVE, MAX_ADAPTIVE_WINDOW, MODES, type Policy, STRATEGIES } from "#domain/microscopes/policy.js";
import { between, documentedAs, optional, type Schema, Time, wholeBetween } from "#infra/input/schema.js";

const DAY_SECONDS = 86_400;

export const THRESHOLDS = {
  gridsquare_quality_threshold: between(0, 1),
  gridsquare_priority_threshold: between(0, 1),
  foilhole_ice_thickness_max: between(0, 100_000),
  ctf_resolution_minimum: between(0, 1000),
  motion_correction_drift_max: between(0, 1000),
  particles_picked_min: between(0, 1_000_000),
  selection_ratio_min: between(0, 1),
};

const bounds = (name: keyof typeof THRESHOLDS) =>
  v.optional(
    v.pipe(
      v.array(THRESHOLDS[name]),
      v.check(([least = 1, most = 0, ...more]) => least <= most && more.length === 0, "must be [least, most]"),
      v.transform(([least = 0, most = 0]): [number, number] => [least, most]),
    ),
  );
const AdaptiveSettings = v.strictObject({
  quantile: v.optional(between(0.01, 1), DEFAULT_ADAPTIVE.quantile),
  every: v.optional(wholeBetween(1, 100_000), DEFAULT_ADAPTIVE.every),
  window: v.optional(wholeBetween(1, MAX_ADAPTIVE_WINDOW), DEFAULT_ADAPTIVE.window),
  bounds: v.optional(
    v.strictObject({
      gridsquare_quality_threshold: bounds("gridsquare_quality_threshold"),
      foilhole_ice_thickness_max: bounds("foilhole_ice_thickness_max"),
      ctf_resolution_minimum: bounds("ctf_resolution_minimum"),
      motion_correction_drift_max: bounds("motion_correction_drift_max"),
      particles_picked_min: bounds("particles_picked_min"),
      selection_ratio_min: bounds("selection_ratio_min"),
    }),
    DEFAULT_ADAPTIVE.bounds,
  ),
});
const OnOrOff = v.union([v.boolean(), v.picklist(["on", "off"])]);
const AdaptiveSwitch = v.pipe(
  v.unknown(),
  v.check((value) => v.is(OnOrOff, value), "must be true, false or an object of settings"),
  v.transform((value) => (value === true || value === "on") && DEFAULT_ADAPTIVE),
);
const Adaptive = documentedAs(
  v.union([OnOrOff, AdaptiveSettings]),
  v.lazy((value) => (typeof value === "object" ? AdaptiveSettings : AdaptiveSwitch)),
);

/** Null takes each of those away that are `nullish`. */
const FIELDS = {
  strategy: optional(v.picklist(STRATEGIES)),
  ends_at: v.nullish(Time),
  planned_holes: v.nullish(wholeBetween(1, 10_000_000)),
  planned_squares: v.nullish(wholeBetween(1, 100_000)),
  contamination_max: v.nullish(between(0, 1_000_000)),
  gridsquare_quality_threshold: optional(THRESHOLDS.gridsquare_quality_threshold),
  gridsquare_priority_threshold: optional(THRESHOLDS.gridsquare_priority_threshold),
  foilhole_ice_thickness_max: optional(THRESHOLDS.foilhole_ice_thickness_max),
  ctf_resolution_minimum: optional(THRESHOLDS.ctf_resolution_minimum),
  motion_correction_drift_max: optional(THRESHOLDS.motion_correction_drift_max),
  particles_picked_min: optional(THRESHOLDS.particles_picked_min),
  selection_ratio_min: optional(THRESHOLDS.selection_ratio_min),
  min_micrographs: optional(wholeBetween(1, 100_000)),
  mode: optional(v.picklist(MODES)),
  adaptive: optional(Adaptive),
  at_most_once: optional(v.boolean()),
  ack_timeout_seconds: optional(between(0.01, DAY_SECONDS)),
  max_attempts: optional(wholeBetween(1, 20)),
  outcome_timeout_seconds: optional(between(0.01, 30 * DAY_SECONDS)),
  heartbeat_timeout_seconds: optional(between(0.01, DAY_SECONDS)),
  idle_timeout_seconds: optional(between(0.01, 365 * DAY_SECONDS)),
  max_open_instructions: optional(wholeBetween(1, 100_000)),
} satisfies { [Name in keyof Policy]: Schema<Policy[Name] | undefined> };

/** Any part of a policy. */
export const PolicyChanges = v.pipe(
  v.strictObject(FIELDS),
  v.transform(
    (policy): Partial<Policy> => Object.fromEntries(Object.entries(policy).filter(([, value]) => value !== undefined)),
  ),
);
