import type { JsonObject } from "#domain/json.js";
import { acquisitionOf, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { check } from "#infra/input/schema.js";
import type { ItemView } from "#projections/microscopes/item-schemas.js";
import { itemView, itemViews } from "#projections/microscopes/item-views.js";
import type { StoredItem } from "#projections/microscopes/items.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { MicroscopeServices } from "../services.js";
import { ACQUISITIONS_API, type ChildKind } from "./acquisitions-api.js";
import { callerOf, changesOf, findItem, type ItemCall } from "./item-requests.js";
import { itemUpdates } from "./item-schemas.js";

export function acquisitionRoutes({ intake, limits }: MicroscopeServices): Routes {
  const updates = itemUpdates(limits);

  async function recordChildren(kind: ChildKind, call: ItemCall, children: JsonObject[]): Promise<StoredItem[]> {
    const parent = await findItem(intake, PARENT_KINDS[kind], call);
    const changes = children.flatMap((child) => {
      const uuid = kind === "tile_position" ? derivedId(parent.uuid, String(child.gridsquare_uuid)) : undefined;
      return changesOf(kind, child, { parentUuid: parent.uuid, uuid });
    });
    return (await intake.record(acquisitionOf(parent), changes, callerOf(call.c))).items;
  }

  async function create<Kind extends ChildKind>(
    kind: Kind,
    call: ItemCall<JsonObject | JsonObject[]>,
  ): Promise<ItemView<Kind> | ItemView<Kind>[]> {
    if (Array.isArray(call.body)) return itemViews(kind, await recordChildren(kind, call, call.body));
    return itemView(kind, await recordChildren(kind, call, [call.body]));
  }

  async function register(kind: ChildKind, call: ItemCall & { query: { count?: number } }): Promise<true> {
    const item = await findItem(intake, kind, call);
    const { count } = call.query;
    const fields = { registered: true, ...(count !== undefined && { registered_count: count }) };
    const change = { kind, uuid: item.uuid, parentUuid: item.within[PARENT_KINDS[kind]], fields };
    await intake.record(acquisitionOf(item), [change], callerOf(call.c));
    return true;
  }

  return routes(ACQUISITIONS_API, {
    async "POST /acquisitions"({ body: { agent_id, ...fields }, c }) {
      const { items } = await intake.record(fields.uuid, changesOf("acquisition", fields, {}), callerOf(c, agent_id));
      return itemView("acquisition", items);
    },

    "POST /acquisitions/:uuid/grids": (call) => create("grid", call),
    "POST /grids/:uuid/atlas": (call) => create("atlas", call),
    "POST /atlases/:uuid/tiles": (call) => create("atlas_tile", call),
    "POST /atlas-tiles/:uuid/gridsquares": (call) => create("tile_position", call),
    "POST /grids/:uuid/gridsquares": (call) => create("gridsquare", call),
    "POST /gridsquares/:uuid/foilholes": (call) => create("foilhole", call),
    "POST /foilholes/:uuid/micrographs": (call) => create("micrograph", call),

    async "POST /grids/:uuid/gridsquares/batch"(call) {
      return { gridsquares: itemViews("gridsquare", await recordChildren("gridsquare", call, call.body.gridsquares)) };
    },

    async "POST /atlas-tiles/:uuid/gridsquares/:gridsquare_uuid"(call) {
      const position = { ...call.body, gridsquare_uuid: call.params.gridsquare_uuid };
      return itemView("tile_position", await recordChildren("tile_position", call, [position]));
    },

    "POST /grids/:uuid/registered": (call) => register("grid", call),
    "POST /gridsquares/:uuid/registered": (call) => register("gridsquare", call),

    async "POST /acquisitions/:uuid/items"(call) {
      const acquisition = await findItem(intake, "acquisition", call);
      const changes = call.body.items.flatMap(({ kind, uuid, parent_uuid: parentUuid, fields }, index) =>
        changesOf(kind, check<JsonObject>(updates[kind], fields, ["items", index, "fields"]), { uuid, parentUuid }),
      );
      const { recorded } = await intake.record(acquisition.uuid, changes, callerOf(call.c));
      return { recorded: recorded.length, unchanged: changes.length - recorded.length };
    },
  });
}
