// The routes that read, change and delete acquisitions and what they hold.
import * as v from "valibot";
import type { Role } from "#domain/access/roles.js";
import { type ItemKind, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { type Infer, idSchema, numeral, wholeBetween } from "#infra/input/schema.js";
import { AcquisitionGrids, GridCounts, ITEM_VIEWS } from "#projections/microscopes/item-schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import type { ChildKind } from "./acquisitions-api.js";
import { EXAMPLE_FIELDS, EXAMPLE_ITEMS, ITEM_REFUSALS, itemUpdates } from "./item-schemas.js";

export type ItemsQuery = Infer<ReturnType<typeof itemsQuery>>;
const itemsQuery = (limits: Limits) =>
  v.object({
    limit: v.optional(numeral(wholeBetween(1, MAX_BATCH_ITEMS)), MAX_BATCH_ITEMS),
    after: v.optional(idSchema(limits)),
    acquisition_uuid: v.optional(idSchema(limits)),
    /** For holes. Python writes `True`. */
    on_square_only: v.optional(v.picklist(["true", "True", "1", "false", "False", "0"])),
  });

const READERS_AND_AGENT: readonly Role[] = [...READERS, "agent"];
const WRITERS: readonly Role[] = ["agent", "operator"];
const COUNT = { total: 6, by_status: { none: 6 } };
const inWords = (kind: ItemKind): string => kind.replace("_", " ");

const list = <Kind extends ItemKind>(kind: Kind) => ({
  summary: `List every ${inWords(kind)}`,
  details: 'If there are more, the header `Link` has the next page as `rel="next"`.',
  allow: READERS,
  takesLimitedKeys: true as const,
  query: itemsQuery,
  answer: v.array(ITEM_VIEWS[kind]),
  refusals: {},
  examples: { answer: [EXAMPLE_ITEMS[kind]] },
});

const listChildren = <Kind extends ChildKind>(kind: Kind) => ({
  ...list(kind),
  summary: `List one ${inWords(PARENT_KINDS[kind])}'s items of the kind ${kind}`,
  allow: READERS_AND_AGENT,
  refusals: ITEM_REFUSALS,
});

const show = <Kind extends ItemKind>(kind: Kind) => ({
  summary: `Show one ${inWords(kind)}`,
  allow: READERS_AND_AGENT,
  takesLimitedKeys: true as const,
  answer: ITEM_VIEWS[kind],
  examples: { answer: EXAMPLE_ITEMS[kind] },
});

const update = <Kind extends ItemKind>(kind: Kind, allow = WRITERS) => ({
  summary: `Change some fields of one ${inWords(kind)}`,
  allow,
  body: (limits: Limits) => itemUpdates(limits)[kind],
  answer: ITEM_VIEWS[kind],
  examples: { body: EXAMPLE_FIELDS[kind], answer: EXAMPLE_ITEMS[kind] },
});

const remove = (kind: ItemKind) =>
  route({
    summary: `Delete one ${inWords(kind)}, and what it holds`,
    details: "It stays in the log.",
    allow: WRITERS,
    status: 204,
  });

export const ITEMS_API = section(
  "Acquisitions",
  {
    "GET /acquisitions/grid-counts": route(
      {
        summary: "Count the grids of each acquisition, newest first",
        details: "A grid is completed if its status is `grid squares decision completed`.",
        allow: READERS,
        takesLimitedKeys: true,
        answer: v.array(AcquisitionGrids),
        refusals: {},
      },
      { answer: [{ acquisition_uuid: "acquisition-1", grids_total: 2, grids_completed: 1 }] },
    ),
    "GET /grids/:uuid/counts": route(
      { summary: "Count what a grid holds", allow: READERS_AND_AGENT, takesLimitedKeys: true, answer: GridCounts },
      { answer: { gridsquares: COUNT, foilholes: COUNT, micrographs: COUNT } },
    ),
    "GET /acquisitions/:uuid/grids": listChildren("grid"),
    "GET /grids/:uuid/atlas": { ...show("atlas"), summary: "Show a grid's atlas", query: itemsQuery },
    "GET /atlases/:uuid/tiles": listChildren("atlas_tile"),
    "GET /atlas-tiles/:uuid/gridsquares": listChildren("tile_position"),
    "GET /grids/:uuid/gridsquares": listChildren("gridsquare"),
    "GET /gridsquares/:uuid/foilholes": listChildren("foilhole"),
    "GET /foilholes/:uuid/micrographs": listChildren("micrograph"),

    "GET /acquisitions": list("acquisition"),
    "GET /acquisitions/:uuid": show("acquisition"),
    "PUT /acquisitions/:uuid": update("acquisition"),
    "DELETE /acquisitions/:uuid": remove("acquisition"),

    "GET /grids": list("grid"),
    "GET /grids/:uuid": show("grid"),
    "PUT /grids/:uuid": update("grid"),
    "DELETE /grids/:uuid": remove("grid"),

    "GET /atlases": list("atlas"),
    "GET /atlases/:uuid": show("atlas"),
    "PUT /atlases/:uuid": update("atlas"),
    "DELETE /atlases/:uuid": remove("atlas"),

    "GET /atlas-tiles": list("atlas_tile"),
    "GET /atlas-tiles/:uuid": show("atlas_tile"),
    "PUT /atlas-tiles/:uuid": update("atlas_tile"),
    "DELETE /atlas-tiles/:uuid": remove("atlas_tile"),

    "GET /gridsquares": list("gridsquare"),
    "GET /gridsquares/:uuid": show("gridsquare"),
    "PUT /gridsquares/:uuid": update("gridsquare"),
    "DELETE /gridsquares/:uuid": remove("gridsquare"),

    "GET /foilholes": list("foilhole"),
    "GET /foilholes/:uuid": show("foilhole"),
    "PUT /foilholes/:uuid": update("foilhole"),
    "DELETE /foilholes/:uuid": remove("foilhole"),

    "GET /micrographs": list("micrograph"),
    "GET /micrographs/:uuid": show("micrograph"),
    // Diamond's Murfey notes each processing step in a micrograph's status.
    "PUT /micrographs/:uuid": update("micrograph", [...WRITERS, "pipeline"]),
    "DELETE /micrographs/:uuid": remove("micrograph"),
  },
  { invalidStatus: 422, refusals: ITEM_REFUSALS },
);
