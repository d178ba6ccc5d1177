import type { Policy } from "#domain/microscopes/policy.js";

export type NumberField = { [Name in keyof Policy]: Policy[Name] extends number ? Name : never }[keyof Policy];
export type FieldLabels = [name: NumberField, label: string, hint?: string];

/** The settings that the steering rules use. A what-if can try these. */
export const RULE_FIELDS: FieldLabels[] = [
  ["gridsquare_quality_threshold", "Least predicted quality", "A square below it is skipped."],
  ["gridsquare_priority_threshold", "Priority quality", "A square above it reorders the rest."],
  ["ctf_resolution_minimum", "CTF resolution limit (Å)", "A micrograph above it is bad."],
  ["motion_correction_drift_max", "Motion limit (Å/frame)", "A micrograph above it is bad."],
  ["particles_picked_min", "Least particles", "A micrograph with fewer is bad."],
  ["selection_ratio_min", "Least selection ratio", "A micrograph below it is bad."],
  ["min_micrographs", "Micrographs to judge by", "Then a mostly bad square is skipped."],
  ["foilhole_ice_thickness_max", "Ice limit (nm)", "Thicker holes are left out."],
];

export const DELIVERY_FIELDS: FieldLabels[] = [
  ["ack_timeout_seconds", "Wait for acknowledgement (s)"],
  ["max_attempts", "Attempts"],
  ["outcome_timeout_seconds", "Wait for an outcome (s)"],
  ["heartbeat_timeout_seconds", "Wait for a heartbeat (s)"],
  ["idle_timeout_seconds", "Close when idle for (s)"],
  ["max_open_instructions", "Most open instructions"],
];
