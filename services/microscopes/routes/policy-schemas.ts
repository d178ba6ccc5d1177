import * as v from "valibot";
import {
  type Adaptive,
  DEFAULT_ADAPTIVE,
  MAX_ADAPTIVE_WINDOW,
  MODES,
  type Policy,
  type Thresholds,
} from "#domain/microscopes/policy.js";
import { between, optional, type Schema, wholeBetween } from "#infra/input/schema.js";

const DAY_SECONDS = 86_400;

export const THRESHOLDS: Readonly<Record<keyof Thresholds, Schema<number>>> = {
  gridsquare_quality_threshold: between(0, 1),
  gridsquare_priority_threshold: between(0, 1),
  foilhole_ice_thickness_max: between(0, 100_000),
  ctf_resolution_minimum: between(0, 1000),
  motion_correction_drift_max: between(0, 1000),
  particles_picked_min: between(0, 1_000_000),
  selection_ratio_min: between(0, 1),
};

const { gridsquare_priority_threshold: _, ...ADAPTABLE } = THRESHOLDS;
const boundsOf = (threshold: Schema<number>): Schema<unknown> =>
  v.optional(
    v.pipe(
      v.array(threshold),
      v.check(([least = 1, most = 0, ...more]) => least <= most && more.length === 0, "must be [least, most]"),
    ),
  );
const AdaptiveSettings = v.strictObject({
  quantile: v.optional(between(0.01, 1), DEFAULT_ADAPTIVE.quantile),
  every: v.optional(wholeBetween(1, 100_000), DEFAULT_ADAPTIVE.every),
  window: v.optional(wholeBetween(1, MAX_ADAPTIVE_WINDOW), DEFAULT_ADAPTIVE.window),
  bounds: v.optional(
    v.strictObject(Object.fromEntries(Object.entries(ADAPTABLE).map(([name, schema]) => [name, boundsOf(schema)]))),
    DEFAULT_ADAPTIVE.bounds,
  ),
}) as Schema<Adaptive>;
const Switch = v.pipe(
  v.unknown(),
  v.check(
    (value) => [true, false, "on", "off"].includes(value as string),
    "must be true, false or an object of settings",
  ),
  v.transform((value) => (value === true || value === "on") && DEFAULT_ADAPTIVE),
);

const FIELDS: { [Name in keyof Policy]: Schema<Policy[Name]> } = {
  ...THRESHOLDS,
  min_micrographs: wholeBetween(1, 100_000),
  mode: v.picklist(MODES),
  adaptive: v.lazy((value) => (typeof value === "object" ? AdaptiveSettings : Switch)),
  at_most_once: v.boolean(),
  ack_timeout_seconds: between(0.01, DAY_SECONDS),
  max_attempts: wholeBetween(1, 20),
  outcome_timeout_seconds: between(0.01, 30 * DAY_SECONDS),
  heartbeat_timeout_seconds: between(0.01, DAY_SECONDS),
  idle_timeout_seconds: between(0.01, 365 * DAY_SECONDS),
  max_open_instructions: wholeBetween(1, 100_000),
};

/** Any part of a policy. */
export const PolicyChanges: Schema<Partial<Policy>> = v.pipe(
  v.strictObject(
    Object.fromEntries(Object.entries(FIELDS).map(([name, schema]) => [name, optional<unknown, unknown>(schema)])),
  ),
  v.transform((policy) => Object.fromEntries(Object.entries(policy).filter(([, value]) => value !== undefined))),
);
