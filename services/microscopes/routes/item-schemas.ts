// What the routes of acquisitions and their items take, with examples.
import * as v from "valibot";
import type { JsonObject } from "#domain/json.js";
import type { ItemKind } from "#domain/microscopes/intake/items.js";
import { AnyJson } from "#infra/input/answer-schemas.js";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { documentedAs, idSchema, looseIdSchema, type Schema, Time } from "#infra/input/schema.js";
import {
  AcquisitionStatus,
  type ItemView,
  itemFields,
  Scalar,
  UNSET_FIELDS,
} from "#projections/microscopes/item-schemas.js";

export const ITEM_REFUSALS = {
  403: "The key's role may not do this, or the acquisition is another agent's.",
  404: "There is no such item.",
};

export function listOf<Output, Input>(entry: Schema<Output, Input>): Schema<Output[], Input[]> {
  return v.pipe(v.array(entry), v.maxLength(MAX_BATCH_ITEMS));
}

/** SmartEM's two versions differ in whether some routes take one item or a list. Either is taken, and answered alike. */
export function oneOrMany<Of extends Schema<JsonObject>>(
  entry: Of,
): Schema<JsonObject | JsonObject[], v.InferInput<Of> | v.InferInput<Of>[]> {
  const many = listOf(entry);
  return documentedAs(
    v.union([entry, many]),
    v.lazy((given) => (Array.isArray(given) ? many : entry)),
  );
}

/** Every field but `uuid` may be left out or null, and further ones are kept. */
function itemSchemas<Uuid extends Schema<string | null | undefined>>(limits: Limits, uuid: Uuid) {
  const fields = itemFields({
    id: v.nullish(looseIdSchema(limits)),
    text: v.nullish(v.string()),
    number: v.nullish(v.number()),
    flag: v.nullish(v.boolean()),
    time: v.nullish(Time),
    scalar: v.nullish(Scalar),
  });
  const Id = idSchema(limits);
  const tiles = v.nullish(listOf(v.objectWithRest({ uuid: Id, ...fields.atlas_tile }, AnyJson)));
  return {
    acquisition: v.objectWithRest({ uuid, ...fields.acquisition, status: v.nullish(AcquisitionStatus) }, AnyJson),
    grid: v.objectWithRest({ uuid, ...fields.grid }, AnyJson),
    atlas: v.objectWithRest({ uuid, ...fields.atlas, tiles }, AnyJson),
    atlas_tile: v.objectWithRest({ uuid, ...fields.atlas_tile }, AnyJson),
    // Its uuid derives from those of its tile and its square.
    tile_position: v.objectWithRest({ uuid: v.nullish(Id), ...fields.tile_position }, AnyJson),
    gridsquare: v.objectWithRest({ uuid, ...fields.gridsquare }, AnyJson),
    foilhole: v.objectWithRest({ uuid, ...fields.foilhole }, AnyJson),
    micrograph: v.objectWithRest({ uuid, ...fields.micrograph }, AnyJson),
  };
}

export const newItems = (limits: Limits) => itemSchemas(limits, idSchema(limits));
/** In an update the uuid may be left out. */
export const itemUpdates = (limits: Limits) => itemSchemas(limits, v.nullish(idSchema(limits)));

/** The least that a request should hold. */
export const EXAMPLE_FIELDS = {
  acquisition: { name: "Apoferritin, March" },
  grid: { name: "Grid 7" },
  atlas: { name: "Atlas of grid 7" },
  atlas_tile: { tile_id: "1" },
  tile_position: { center_x: 120, center_y: 96 },
  gridsquare: { gridsquare_id: "8999138" },
  foilhole: { foilhole_id: "9015883", gridsquare_id: "8999138" },
  micrograph: { foilhole_id: "9015883" },
};

const example = <Kind extends ItemKind>(kind: Kind) => ({ uuid: `${kind}-1`, ...UNSET_FIELDS[kind] });

export const EXAMPLE_ITEMS: { [Kind in ItemKind]: ItemView<Kind> } = {
  acquisition: { ...example("acquisition"), ...EXAMPLE_FIELDS.acquisition, status: "planned" },
  grid: { ...example("grid"), ...EXAMPLE_FIELDS.grid, status: "none", acquisition_uuid: "acquisition-1" },
  atlas: { ...example("atlas"), ...EXAMPLE_FIELDS.atlas, grid_uuid: "grid-1", tiles: [] },
  atlas_tile: { ...example("atlas_tile"), ...EXAMPLE_FIELDS.atlas_tile, atlas_uuid: "atlas-1" },
  tile_position: { ...example("tile_position"), ...EXAMPLE_FIELDS.tile_position, atlastile_uuid: "atlas_tile-1" },
  gridsquare: { ...example("gridsquare"), ...EXAMPLE_FIELDS.gridsquare, status: "none", grid_uuid: "grid-1" },
  foilhole: {
    ...example("foilhole"),
    ...EXAMPLE_FIELDS.foilhole,
    status: "none",
    is_near_grid_bar: false,
    gridsquare_uuid: "gridsquare-1",
  },
  micrograph: { ...example("micrograph"), ...EXAMPLE_FIELDS.micrograph, status: "none", foilhole_uuid: "foilhole-1" },
};
