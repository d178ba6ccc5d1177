import type { Thresholds } from "../policy.js";
import type { Measure } from "./events.js";

interface MeasureRule {
  rule: keyof Thresholds;
  badWhen: "above" | "below";
  words: string;
}

export const MEASURE_RULES: Readonly<Record<Measure, MeasureRule>> = {
  ctf_resolution: { rule: "ctf_resolution_minimum", badWhen: "above", words: "a CTF resolution estimate" },
  average_motion: { rule: "motion_correction_drift_max", badWhen: "above", words: "an average motion" },
  particles_picked: { rule: "particles_picked_min", badWhen: "below", words: "a particle count" },
  selection_ratio: { rule: "selection_ratio_min", badWhen: "below", words: "a selection ratio" },
};

/** CTF programs write 0 Å where they have no estimate. */
export function isEstimate(measure: Measure, value: number): boolean {
  return measure !== "ctf_resolution" || value > 0;
}

export function isMicrographThreshold(name: string): boolean {
  return Object.values(MEASURE_RULES).some(({ rule }) => rule === name);
}

export function isBad(measure: Measure, value: number, thresholds: Thresholds): boolean {
  if (!isEstimate(measure, value)) return true;
  const { rule, badWhen } = MEASURE_RULES[measure];
  return badWhen === "above" ? value > thresholds[rule] : value < thresholds[rule];
}
