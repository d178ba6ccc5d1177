// The routes that create acquisitions and what they hold. Each is an upsert, so a repeat is safe.
import * as v from "valibot";
import type { ItemKind } from "#domain/microscopes/intake/items.js";
import { AnyJson, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, idSchema, numeral, optional, wholeBetween } from "#infra/input/schema.js";
import { ITEM_VIEWS } from "#projections/microscopes/item-schemas.js";
import { route, section } from "../../gateway/api/route.js";
import { EXAMPLE_FIELDS, EXAMPLE_ITEMS, ITEM_REFUSALS, listOf, newItems, oneOrMany } from "./item-schemas.js";

const CHILD_KINDS = ["grid", "atlas", "atlas_tile", "tile_position", "gridsquare", "foilhole", "micrograph"] as const;
export type ChildKind = (typeof CHILD_KINDS)[number];

const allow = ["agent", "operator"] as const;

function examplesOf(kind: ItemKind): { body: object; answer: object } {
  const id = kind === "tile_position" ? { gridsquare_uuid: "gridsquare-1" } : { uuid: `${kind}-1` };
  return { body: { ...id, ...EXAMPLE_FIELDS[kind] }, answer: EXAMPLE_ITEMS[kind] };
}

const children = <Kind extends ChildKind>(kind: Kind) => ({
  summary: `Report one ${kind.replace("_", " ")}, or a list`,
  allow,
  body: (limits: Limits) => oneOrMany(newItems(limits)[kind]),
  isBatch: true as const,
  status: 201 as const,
  answer: v.union([ITEM_VIEWS[kind], v.array(ITEM_VIEWS[kind])]),
  examples: examplesOf(kind),
});

const registration = (summary: string) =>
  route(
    {
      summary,
      allow,
      query: v.object({ count: v.optional(numeral(wholeBetween(0, Number.MAX_SAFE_INTEGER))) }),
      answer: v.literal(true),
    },
    { answer: true },
  );

export const ACQUISITIONS_API = section(
  "Acquisitions",
  {
    "POST /acquisitions": route(
      {
        summary: "Report an acquisition",
        details:
          "It joins the active session of the key's agent, or of `agent_id`. Its results then steer that session.",
        allow,
        body: (limits: Limits) =>
          v.objectWithRest({ ...newItems(limits).acquisition.entries, agent_id: optional(idSchema(limits)) }, AnyJson),
        status: 201,
        answer: ITEM_VIEWS.acquisition,
      },
      { body: { uuid: "acquisition-1", ...EXAMPLE_FIELDS.acquisition }, answer: EXAMPLE_ITEMS.acquisition },
    ),
    "POST /acquisitions/:uuid/grids": children("grid"),
    "POST /grids/:uuid/atlas": children("atlas"),
    "POST /atlases/:uuid/tiles": children("atlas_tile"),
    "POST /atlas-tiles/:uuid/gridsquares": children("tile_position"),
    "POST /grids/:uuid/gridsquares": children("gridsquare"),
    "POST /gridsquares/:uuid/foilholes": children("foilhole"),
    "POST /foilholes/:uuid/micrographs": children("micrograph"),
    "POST /grids/:uuid/gridsquares/batch": route(
      {
        summary: "Report many squares",
        allow,
        body: (limits: Limits) => v.object({ gridsquares: listOf(newItems(limits).gridsquare) }),
        isBatch: true,
        status: 201,
        answer: v.object({ gridsquares: v.array(ITEM_VIEWS.gridsquare) }),
      },
      {
        body: { gridsquares: [{ uuid: "gridsquare-1", ...EXAMPLE_FIELDS.gridsquare }] },
        answer: { gridsquares: [EXAMPLE_ITEMS.gridsquare] },
      },
    ),
    "POST /atlas-tiles/:uuid/gridsquares/:gridsquare_uuid": route(
      {
        summary: "Report where a square lies on a tile",
        allow,
        body: (limits: Limits) => newItems(limits).tile_position,
        status: 201,
        answer: ITEM_VIEWS.tile_position,
      },
      {
        body: { gridsquare_uuid: "gridsquare-1", ...EXAMPLE_FIELDS.tile_position },
        answer: EXAMPLE_ITEMS.tile_position,
      },
    ),
    "POST /grids/:uuid/registered": registration("Say that all of a grid's squares have been reported"),
    "POST /gridsquares/:uuid/registered": registration("Say that all of a gridsquare's holes have been reported"),
    "POST /acquisitions/:uuid/items": route(
      {
        summary: "Report any items of an acquisition at once",
        details: "Parents come before their children. `fields` are merged into what is stored.",
        allow,
        body(limits: Limits) {
          const Id = idSchema(limits);
          const Entry = v.strictObject({ kind: v.picklist(CHILD_KINDS), uuid: Id, parent_uuid: Id, fields: AnyObject });
          return v.strictObject({ items: listOf(Entry) });
        },
        isBatch: true,
        answer: v.object({ recorded: Whole, unchanged: Whole }),
        invalidStatus: 400,
      },
      {
        body: { items: [{ kind: "grid", uuid: "grid-1", parent_uuid: "acquisition-1", fields: EXAMPLE_FIELDS.grid }] },
        answer: { recorded: 1, unchanged: 0 },
      },
    ),
  },
  { invalidStatus: 422, refusals: { ...ITEM_REFUSALS, 409: "The uuid is used elsewhere, or was deleted." } },
);
