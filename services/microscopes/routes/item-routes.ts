import type { JsonObject } from "#domain/json.js";
import { acquisitionOf, type ItemKind, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import { noSuchItem } from "#domain/microscopes/intake/revise.js";
import type { Database } from "#infra/postgres/database.js";
import type { ItemView } from "#projections/microscopes/item-schemas.js";
import { itemView, itemViews } from "#projections/microscopes/item-views.js";
import { countGridItems, countGrids, listItems, type StoredItem, withTiles } from "#projections/microscopes/items.js";
import { withFigures } from "#projections/microscopes/micrograph-figures.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext, Routes } from "../../gateway/context.js";
import type { MicroscopeServices } from "../services.js";
import type { ChildKind } from "./acquisitions-api.js";
import { callerOf, changesOf, findItem, type ItemCall } from "./item-requests.js";
import { ITEMS_API, type ItemsQuery } from "./items-api.js";

type ListCall = { query: ItemsQuery; c: RequestContext };

async function withParts(database: Database, items: StoredItem[]): Promise<StoredItem[]> {
  return withFigures(database, await withTiles(database, items));
}

export function itemRoutes({ intake, read }: MicroscopeServices): Routes {
  function list<Kind extends ItemKind>(kind: Kind, call: ListCall, parentUuids?: string[]): Promise<ItemView<Kind>[]> {
    const { limit, after, acquisition_uuid: acquisitionUuid, on_square_only } = call.query;
    const isOnSquare = kind === "foilhole" && /^(true|1)$/i.test(on_square_only ?? "");
    return read(async (database) => {
      const items = await listItems(database, {
        kind,
        parentUuids,
        acquisitionUuid,
        after,
        isOnSquare,
        scope: call.c.get("principal").scope,
        limit: limit + 1,
      });
      const last = items.length > limit ? items[limit - 1] : undefined;
      const next = last && new URLSearchParams({ ...call.c.req.query(), after: last.uuid });
      if (next) call.c.env.outgoing.setHeader("link", `<?${next}>; rel="next"`);
      return itemViews(kind, await withParts(database, items.slice(0, limit)));
    });
  }

  async function listChildren<Kind extends ChildKind>(
    kind: Kind,
    call: ItemCall & ListCall,
  ): Promise<ItemView<Kind>[]> {
    return list(kind, call, [(await findItem(intake, PARENT_KINDS[kind], call)).uuid]);
  }

  async function show<Kind extends ItemKind>(kind: Kind, call: ItemCall): Promise<ItemView<Kind>> {
    const item = await findItem(intake, kind, call);
    const hasParts = kind === "atlas" || kind === "micrograph";
    return itemView(kind, hasParts ? await read((database) => withParts(database, [item])) : [item]);
  }

  async function update<Kind extends ItemKind>(kind: Kind, call: ItemCall<JsonObject>): Promise<ItemView<Kind>> {
    const item = await findItem(intake, kind, call);
    const parentUuid = item.within[PARENT_KINDS[item.kind] ?? kind];
    const changes = changesOf(kind, call.body, { uuid: item.uuid, parentUuid });
    return itemView(kind, (await intake.record(acquisitionOf(item), changes, callerOf(call.c))).items);
  }

  function remove(kind: ItemKind, { params, c }: ItemCall): Promise<void> {
    return intake.delete({ kind, uuid: params.uuid }, callerOf(c));
  }

  return routes(ITEMS_API, {
    "GET /acquisitions/grid-counts": ({ c }) => read((database) => countGrids(database, c.get("principal").scope)),

    async "GET /grids/:uuid/counts"(call) {
      const grid = await findItem(intake, "grid", call);
      return read((database) => countGridItems(database, grid));
    },

    async "GET /grids/:uuid/atlas"(call) {
      const atlas = (await listChildren("atlas", call)).at(-1);
      if (!atlas) throw noSuchItem({ kind: "atlas", uuid: `of grid ${call.params.uuid}` });
      return atlas;
    },

    "GET /acquisitions/:uuid/grids": (call) => listChildren("grid", call),
    "GET /atlases/:uuid/tiles": (call) => listChildren("atlas_tile", call),
    "GET /atlas-tiles/:uuid/gridsquares": (call) => listChildren("tile_position", call),
    "GET /grids/:uuid/gridsquares": (call) => listChildren("gridsquare", call),
    "GET /gridsquares/:uuid/foilholes": (call) => listChildren("foilhole", call),
    "GET /foilholes/:uuid/micrographs": (call) => listChildren("micrograph", call),

    "GET /acquisitions": (call) => list("acquisition", call),
    "GET /acquisitions/:uuid": (call) => show("acquisition", call),
    "PUT /acquisitions/:uuid": (call) => update("acquisition", call),
    "DELETE /acquisitions/:uuid": (call) => remove("acquisition", call),

    "GET /grids": (call) => list("grid", call),
    "GET /grids/:uuid": (call) => show("grid", call),
    "PUT /grids/:uuid": (call) => update("grid", call),
    "DELETE /grids/:uuid": (call) => remove("grid", call),

    "GET /atlases": (call) => list("atlas", call),
    "GET /atlases/:uuid": (call) => show("atlas", call),
    "PUT /atlases/:uuid": (call) => update("atlas", call),
    "DELETE /atlases/:uuid": (call) => remove("atlas", call),

    "GET /atlas-tiles": (call) => list("atlas_tile", call),
    "GET /atlas-tiles/:uuid": (call) => show("atlas_tile", call),
    "PUT /atlas-tiles/:uuid": (call) => update("atlas_tile", call),
    "DELETE /atlas-tiles/:uuid": (call) => remove("atlas_tile", call),

    "GET /gridsquares": (call) => list("gridsquare", call),
    "GET /gridsquares/:uuid": (call) => show("gridsquare", call),
    "PUT /gridsquares/:uuid": (call) => update("gridsquare", call),
    "DELETE /gridsquares/:uuid": (call) => remove("gridsquare", call),

    "GET /foilholes": (call) => list("foilhole", call),
    "GET /foilholes/:uuid": (call) => show("foilhole", call),
    "PUT /foilholes/:uuid": (call) => update("foilhole", call),
    "DELETE /foilholes/:uuid": (call) => remove("foilhole", call),

    "GET /micrographs": (call) => list("micrograph", call),
    "GET /micrographs/:uuid": (call) => show("micrograph", call),
    "PUT /micrographs/:uuid": (call) => update("micrograph", call),
    "DELETE /micrographs/:uuid": (call) => remove("micrograph", call),
  });
}
