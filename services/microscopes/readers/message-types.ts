import type { Measure } from "#domain/microscopes/steering/events.js";

export type MessageKind =
  | Measure
  | "gridsquare"
  | "foilholes"
  | "parameters"
  | "many_foilholes"
  | "group"
  | "group_prediction"
  | "atlas"
  | "refresh";

/** Each message's usual name first, then its others. */
const NAMES: Readonly<Record<MessageKind, readonly [string, ...string[]]>> = {
  average_motion: ["motion_correction.completed", "MOTION_CORRECTION_COMPLETE"],
  ctf_resolution: ["ctf.completed", "CTF_COMPLETE"],
  particles_picked: ["particle_picking.completed", "PARTICLE_PICKING_COMPLETE"],
  selection_ratio: ["particle_selection.completed", "PARTICLE_SELECTION_COMPLETE"],
  gridsquare: ["gridsquare.model_prediction", "GRIDSQUARE_MODEL_PREDICTION"],
  foilholes: ["foilhole.model_prediction", "FOILHOLE_MODEL_PREDICTION"],
  parameters: ["gridsquare.model_parameter_update", "grid.model_parameter_update", "MODEL_PARAMETER_UPDATE"],
  many_foilholes: ["foilhole.model_multi_prediction"],
  group: ["foilhole.group_create"],
  group_prediction: ["foilhole.group_model_prediction"],
  atlas: ["atlas.model_prediction"],
  refresh: ["refresh.predictions"],
};

export const MESSAGE_TYPES: readonly string[] = Object.values(NAMES).map(([usual]) => usual);

const KINDS = new Map(
  Object.entries(NAMES).flatMap(([kind, names]) => names.map((name) => [name.toLowerCase(), kind as MessageKind])),
);

export function kindOfMessage(eventType: string): MessageKind | undefined {
  return KINDS.get(eventType.trim().toLowerCase());
}
