// Where each dialect has a micrograph's figures.
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { Measure } from "#domain/microscopes/steering/events.js";
import { formatPath } from "#infra/input/json.js";
import { Amount, type Fields, Ratio, Score } from "./fields.js";
import { FAILED_FIT } from "./rows.js";

/** A figure that was given as NaN. */
export class NoEstimate extends Refusal {}

const PLACES = {
  average_motion: { flat: "average_motion", envelope: ["processing_results", "average_motion"] },
  ctf_resolution: { flat: "ctf_max_resolution_estimate", envelope: ["ctf_results", "resolution_estimate"] },
  particles_picked: { flat: "number_of_particles_picked", envelope: ["picking_results", "particles_picked"] },
};

export function measured(measure: Measure, fields: Fields): number {
  if (measure === "selection_ratio") return selectionRatio(fields);
  const path = fields.isEnvelope ? PLACES[measure].envelope : [PLACES[measure].flat];
  // JSON has no such numbers, so they come as text.
  const given = fields.maybe(v.unknown(), ...path);
  if (given === "NaN")
    throw new NoEstimate("invalid", `${formatPath([...fields.at, ...path])} is NaN, which is no estimate.`);
  return given === "Infinity" && measure !== "particles_picked" ? FAILED_FIT : fields.need(Amount, ...path);
}

function selectionRatio({ isEnvelope, need, maybe }: Fields): number {
  const stated = maybe(Ratio, "selection_results", "selection_ratio");
  if (stated !== undefined) return stated;
  const selected = isEnvelope
    ? need(Amount, "selection_results", "selected_particles")
    : need(Amount, "number_of_particles_selected");
  const total = isEnvelope
    ? (maybe(Amount, "selection_results", "total_particles") ??
      selected + need(Amount, "selection_results", "rejected_particles"))
    : selected + need(Amount, "number_of_particles_rejected");
  // A micrograph with no particles at all yields none.
  return total === 0 ? 0 : Math.min(1, selected / total);
}

export function confidenceOf({ maybe }: Fields): number | undefined {
  const places = [
    ["ctf_results", "confidence"],
    ["picking_results", "picking_confidence"],
    ["prediction_results", "confidence"],
    ["model_info", "prediction_confidence"],
    ["prediction_confidence"],
  ];
  return places.reduce<number | undefined>((found, path) => found ?? maybe(Score, ...path), undefined);
}
