import * as v from "valibot";
import { MODES, type Policy, type Thresholds } from "#domain/microscopes/policy.js";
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

const FIELDS: { [Name in keyof Policy]: Schema<Policy[Name]> } = {
  ...THRESHOLDS,
  min_micrographs: wholeBetween(1, 100_000),
  mode: v.picklist(MODES),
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
  v.strictObject(Object.fromEntries(Object.entries(FIELDS).map(([name, schema]) => [name, optional<unknown>(schema)]))),
  v.transform((policy) => Object.fromEntries(Object.entries(policy).filter(([, value]) => value !== undefined))),
);
