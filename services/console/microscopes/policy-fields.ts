import type { Mode, Policy } from "#domain/microscopes/policy.js";

export type NumberField = { [Name in keyof Policy]: Policy[Name] extends number | null ? Name : never }[keyof Policy];
export type FieldLabels = [name: NumberField, label: string, hint?: string];

/** Each strategy's own settings. */
export const STRATEGY_FIELDS: Readonly<Record<Policy["strategy"], FieldLabels[]>> = {
  yield: [
    ["planned_squares", "Planned squares", "If the agent reports no grid."],
    ["planned_holes", "Planned holes", "In all those squares."],
  ],
  thresholds: [
    ["gridsquare_quality_threshold", "Least predicted quality", "A square below it is skipped."],
    ["gridsquare_priority_threshold", "Priority quality", "A square above it reorders the rest."],
  ],
};

/** Those that both use. */
export const RULE_FIELDS: FieldLabels[] = [
  ["ctf_resolution_minimum", "CTF resolution limit (Å)", "A micrograph above it is bad."],
  ["motion_correction_drift_max", "Motion limit (Å/frame)", "A micrograph above it is bad."],
  ["particles_picked_min", "Least particles", "A micrograph with fewer is bad."],
  ["selection_ratio_min", "Least selection ratio", "A micrograph below it is bad."],
  ["min_micrographs", "Micrographs to judge by", "No square is skipped on fewer."],
  ["foilhole_ice_thickness_max", "Ice limit (nm)", "Thicker holes are left out."],
  ["contamination_max", "Contamination limit", "Dirtier is left out. Empty is off."],
];

export const DELIVERY_FIELDS: FieldLabels[] = [
  ["ack_timeout_seconds", "Wait for acknowledgement (s)"],
  ["max_attempts", "Attempts"],
  ["outcome_timeout_seconds", "Wait for an outcome (s)"],
  ["heartbeat_timeout_seconds", "Wait for a heartbeat (s)"],
  ["idle_timeout_seconds", "Close when idle for (s)"],
  ["max_open_instructions", "Most open instructions"],
];

/** A time field holds the browser's local time, to the minute. */
export const END_FIELD = { label: "Microscope time ends at", type: "datetime-local" } as const;

export const MODE_HINTS: Readonly<Record<Mode, string>> = {
  automatic: "Decisions go to the microscope at once.",
  approve: "Each decision waits for a person.",
  observe: "Decisions are only recorded.",
};
