// The fields of acquisitions and what they hold, as SmartEM's clients send and expect them.
import * as v from "valibot";
import type { JsonObject } from "#domain/json.js";
import { type ItemKind, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import type { Limits } from "#infra/input/limits.js";
import { looseIdSchema, type Schema, Time } from "#infra/input/schema.js";
import type { StoredItem } from "#projections/microscopes/items.js";

/** By type, the names of the fields. `scalar` is for those whose type differs between EPU's versions. */
type Fields = Partial<Record<"id" | "text" | "number" | "flag" | "time" | "scalar", string>>;

const FIELDS: Readonly<Record<ItemKind, Fields>> = {
  acquisition: {
    text: "name storage_path atlas_path clustering_mode instrument_model computer_name",
    time: "start_time end_time paused_time",
    scalar: "clustering_radius instrument_id",
  },
  grid: { text: "name status data_dir atlas_dir", time: "scan_start_time scan_end_time" },
  atlas: { text: "name storage_folder description", scalar: "atlas_id", time: "acquisition_date" },
  atlas_tile: { scalar: "tile_id", number: "position_x position_y size_x size_y", text: "file_format base_filename" },
  tile_position: { id: "gridsquare_uuid", number: "center_x center_y size_width size_height" },
  gridsquare: {
    id: "gridsquare_id",
    text: "status data_dir image_path detector_name",
    scalar: "atlas_node_id state",
    flag: "selected unusable",
    time: "acquisition_datetime",
    number:
      "rotation stage_position_x stage_position_y stage_position_z center_x center_y physical_x physical_y size_width size_height " +
      "defocus magnification pixel_size applied_defocus",
  },
  foilhole: {
    id: "foilhole_id gridsquare_id",
    text: "status",
    flag: "is_near_grid_bar",
    number:
      "center_x center_y quality rotation size_width size_height x_location y_location x_stage_position y_stage_position diameter",
  },
  micrograph: {
    id: "foilhole_id",
    text: "status high_res_path manifest_file detector_name",
    scalar: "location_id energy_filter phase_plate",
    time: "acquisition_datetime",
    number: "defocus image_size_x image_size_y binning_x binning_y",
  },
};

const ACQUISITION_STATUSES = ["planned", "started", "completed", "paused", "abandoned"];

/** The field that names an item's parent. */
export function parentField(kind: ItemKind): string | undefined {
  const parent = PARENT_KINDS[kind];
  return parent && `${parent.replace("_", "")}_uuid`;
}

function typedFields(kind: ItemKind): [name: string, type: keyof Fields][] {
  return Object.entries(FIELDS[kind]).flatMap(([type, names]) =>
    names.split(" ").map((name): [string, keyof Fields] => [name, type as keyof Fields]),
  );
}

/** Every field may be left out or null, and further ones are kept. */
export function fieldSchemas(kind: ItemKind, limits: Limits): v.ObjectEntries {
  const scalar = v.union([v.string(), v.number(), v.boolean()], "must be text, a number, true or false");
  const types: Record<keyof Fields, Schema<unknown>> = {
    id: looseIdSchema(limits),
    text: v.string(),
    number: v.number(),
    flag: v.boolean(),
    time: Time,
    scalar,
  };
  const entries = Object.fromEntries(typedFields(kind).map(([name, type]) => [name, v.nullish(types[type])]));
  return kind === "acquisition" ? { ...entries, status: v.nullish(v.picklist(ACQUISITION_STATUSES)) } : entries;
}

/** SmartEM's agent checks each reply, and needs every field present: null if it is not set. */
export function replyOf({ kind, uuid, within, fields }: StoredItem): JsonObject {
  const reply: JsonObject = { uuid, ...Object.fromEntries(typedFields(kind).map(([name]) => [name, null])), ...fields };
  const [parentKind, parent] = [PARENT_KINDS[kind], parentField(kind)];
  if (parentKind && parent) reply[parent] = within[parentKind] ?? null;
  if ("status" in reply || kind === "acquisition") reply.status ??= kind === "acquisition" ? "planned" : "none";
  if (kind === "acquisition") reply.name ??= uuid;
  if (kind === "acquisition" && reply.clustering_radius !== null)
    reply.clustering_radius = String(reply.clustering_radius);
  if (kind === "atlas") reply.tiles = [];
  if (kind === "foilhole") reply.is_near_grid_bar ??= false;
  return reply;
}

/** What a request must hold at least, for the reference. */
export const EXAMPLE_FIELDS: Readonly<Record<ItemKind, JsonObject>> = {
  acquisition: { name: "Apoferritin, March" },
  grid: { name: "Grid 7" },
  atlas: { name: "Atlas of grid 7" },
  atlas_tile: { tile_id: "1" },
  tile_position: { center_x: 120, center_y: 96 },
  gridsquare: { gridsquare_id: "8999138" },
  foilhole: { foilhole_id: "9015883", gridsquare_id: "8999138" },
  micrograph: { foilhole_id: "9015883" },
};

export function exampleReply(kind: ItemKind): JsonObject {
  const parent = PARENT_KINDS[kind];
  return replyOf({
    kind,
    uuid: `${kind}-1`,
    within: parent ? { [parent]: `${parent}-1` } : {},
    fields: EXAMPLE_FIELDS[kind],
  });
}
