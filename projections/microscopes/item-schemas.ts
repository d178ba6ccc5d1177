// Acquisitions and what they hold, as SmartEM's clients send and expect them.
import * as v from "valibot";
import type { ItemKind } from "#domain/microscopes/intake/items.js";
import { AnyJson, named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

function each<Value, const Name extends string>(value: Value, ...names: Name[]): Record<Name, Value> {
  return Object.fromEntries(names.map((name) => [name, value])) as Record<Name, Value>;
}

/**
 * The known fields of each kind, each with what is given for its type: requests and answers have different schemas.
 * `scalar` is for those whose type differs between EPU's versions.
 */
export function itemFields<Id, Text, Amount, Flag, Time, Scalar>(types: {
  id: Id;
  text: Text;
  number: Amount;
  flag: Flag;
  time: Time;
  scalar: Scalar;
}) {
  const { id, text, number, flag, time, scalar } = types;
  return {
    acquisition: {
      ...each(text, "name", "storage_path", "atlas_path", "clustering_mode", "instrument_model", "computer_name"),
      ...each(time, "start_time", "end_time", "paused_time"),
      ...each(scalar, "clustering_radius", "instrument_id"),
    },
    grid: {
      ...each(text, "name", "status", "data_dir", "atlas_dir"),
      ...each(time, "scan_start_time", "scan_end_time"),
    },
    atlas: { ...each(text, "name", "storage_folder", "description"), atlas_id: scalar, acquisition_date: time },
    atlas_tile: {
      tile_id: scalar,
      ...each(number, "position_x", "position_y", "size_x", "size_y"),
      ...each(text, "file_format", "base_filename"),
    },
    tile_position: { gridsquare_uuid: id, ...each(number, "center_x", "center_y", "size_width", "size_height") },
    gridsquare: {
      gridsquare_id: id,
      ...each(text, "status", "data_dir", "image_path", "detector_name"),
      ...each(scalar, "atlas_node_id", "state"),
      ...each(flag, "selected", "unusable"),
      acquisition_datetime: time,
      ...each(number, "rotation", "stage_position_x", "stage_position_y", "stage_position_z"),
      ...each(number, "center_x", "center_y", "physical_x", "physical_y", "size_width", "size_height"),
      ...each(number, "defocus", "magnification", "pixel_size", "applied_defocus"),
    },
    foilhole: {
      ...each(id, "foilhole_id", "gridsquare_id"),
      status: text,
      is_near_grid_bar: flag,
      ...each(number, "center_x", "center_y", "quality", "rotation", "size_width", "size_height"),
      ...each(number, "x_location", "y_location", "x_stage_position", "y_stage_position", "diameter"),
    },
    micrograph: {
      foilhole_id: id,
      ...each(text, "status", "high_res_path", "manifest_file", "detector_name"),
      ...each(scalar, "location_id", "energy_filter", "phase_plate"),
      acquisition_datetime: time,
      ...each(number, "defocus", "image_size_x", "image_size_y", "binning_x", "binning_y"),
    },
  };
}

/** SmartEM's agent checks each answer, and needs every field present: null if it is not set. */
export const UNSET_FIELDS = itemFields(each(null, "id", "text", "number", "flag", "time", "scalar"));

export const AcquisitionStatus = v.picklist(["planned", "started", "completed", "paused", "abandoned"]);
export const Scalar = v.union([v.string(), v.number(), v.boolean()], "must be text, a number, true or false");

const FIELDS = itemFields({
  id: v.nullable(v.string()),
  text: v.nullable(v.string()),
  number: v.nullable(v.number()),
  flag: v.nullable(v.boolean()),
  time: v.nullable(Timestamp),
  scalar: v.nullable(Scalar),
});

/** Fields beyond the known ones come back as they were sent. */
function item<Entries extends v.ObjectEntries>(name: string, entries: Entries) {
  return named(name, v.objectWithRest({ uuid: v.string(), ...entries }, AnyJson));
}

const AtlasTile = item("AtlasTile", { ...FIELDS.atlas_tile, atlas_uuid: v.string() });

export const ITEM_VIEWS = {
  acquisition: item("Acquisition", {
    ...FIELDS.acquisition,
    name: v.string(),
    status: AcquisitionStatus,
    clustering_radius: v.nullable(v.string()),
  }),
  grid: item("Grid", { ...FIELDS.grid, status: v.string(), acquisition_uuid: v.string() }),
  atlas: item("Atlas", { ...FIELDS.atlas, grid_uuid: v.string(), tiles: v.array(AtlasTile) }),
  atlas_tile: AtlasTile,
  tile_position: item("TilePosition", { ...FIELDS.tile_position, atlastile_uuid: v.string() }),
  gridsquare: item("GridSquare", { ...FIELDS.gridsquare, status: v.string(), grid_uuid: v.string() }),
  foilhole: item("FoilHole", {
    ...FIELDS.foilhole,
    status: v.string(),
    is_near_grid_bar: v.boolean(),
    gridsquare_uuid: v.string(),
  }),
  micrograph: item("Micrograph", { ...FIELDS.micrograph, status: v.string(), foilhole_uuid: v.string() }),
};
export type ItemView<Kind extends ItemKind> = Infer<(typeof ITEM_VIEWS)[Kind]>;

const Count = v.object({ total: Whole, by_status: v.record(v.string(), Whole) });

export type GridCounts = Infer<typeof GridCounts>;
export const GridCounts = v.object({ gridsquares: Count, foilholes: Count, micrographs: Count });

export type AcquisitionGrids = Infer<typeof AcquisitionGrids>;
export const AcquisitionGrids = v.object({ acquisition_uuid: v.string(), grids_total: Whole, grids_completed: Whole });
