// The routes that create acquisitions and what they hold. Each is an upsert, so a repeat is safe.
import * as v from "valibot";
import type { JsonObject } from "#domain/json.js";
import {
  acquisitionOf,
  type ItemChange,
  type ItemKind,
  type ItemName,
  PARENT_KINDS,
} from "#domain/microscopes/intake/items.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import { AnyObject, check, idSchema, numeral, optional, wholeBetween } from "#infra/input/schema.js";
import { allow } from "../../gateway/allow.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { type Description, describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import type { MicroscopeServices } from "../services.js";
import {
  callerOf,
  changesOf,
  ITEM_AREA,
  ITEM_REFUSALS,
  itemSchema,
  listOf,
  oneOrMany,
  repliesOf,
} from "./item-requests.js";
import { EXAMPLE_FIELDS, exampleReply } from "./item-shapes.js";

type ChildKind = Exclude<ItemKind, "acquisition">;

export const CHILD_ROUTES: ReadonlyArray<[path: `/${string}/:uuid/${string}`, kind: ChildKind]> = [
  ["/acquisitions/:uuid/grids", "grid"],
  ["/grids/:uuid/atlas", "atlas"],
  ["/atlases/:uuid/tiles", "atlas_tile"],
  ["/atlas-tiles/:uuid/gridsquares", "tile_position"],
  ["/grids/:uuid/gridsquares", "gridsquare"],
  ["/gridsquares/:uuid/foilholes", "foilhole"],
  ["/foilholes/:uuid/micrographs", "micrograph"],
];

const shared = {
  area: ITEM_AREA,
  isSmartem: true,
  refusals: { ...ITEM_REFUSALS, 409: "The uuid is used elsewhere, or was deleted." },
};

function creating(kind: ItemKind, summary: string): Description {
  const own = kind === "tile_position" ? { gridsquare_uuid: "gridsquare-1" } : { uuid: `${kind}-1` };
  return { ...shared, summary, status: 201, request: { ...own, ...EXAMPLE_FIELDS[kind] }, answer: exampleReply(kind) };
}

export function addAcquisitionRoutes(app: App, { intake, limits }: MicroscopeServices): void {
  const allowed = allow("agent", "operator");
  const Id = idSchema(limits);

  async function create(
    c: RequestContext,
    kind: ChildKind,
    parentUuid: string,
    given: JsonObject[],
  ): Promise<JsonObject[]> {
    const parent = await intake.get({ kind: PARENT_KINDS[kind], uuid: parentUuid }, c.get("principal"));
    const uuidOf = (one: JsonObject): string | undefined =>
      kind === "tile_position" ? derivedId(parentUuid, String(one.gridsquare_uuid)) : undefined;
    const changes = given.flatMap((one) => changesOf(kind, one, { parentUuid, uuid: uuidOf(one) }));
    return repliesOf(kind, (await intake.record(acquisitionOf(parent), changes, callerOf(c))).items);
  }

  app.post(
    "/acquisitions",
    describe({
      ...creating("acquisition", "Report an acquisition"),
      details: "It joins the active session of the key's agent, or of `agent_id`. Its results then steer that session.",
    }),
    allowed,
    body(itemSchema("acquisition", limits)),
    async (c) => {
      const { agent_id, ...given } = c.req.valid("json");
      const caller = callerOf(c, check(optional(Id), agent_id, ["agent_id"]));
      const { items } = await intake.record(String(given.uuid), changesOf("acquisition", given, {}), caller);
      return c.json(repliesOf("acquisition", items)[0] as object, 201);
    },
  );

  for (const [path, kind] of CHILD_ROUTES) {
    app.post(
      path,
      describe(creating(kind, `Report one ${kind.replace("_", " ")}, or a list`)),
      allowed,
      body(oneOrMany(itemSchema(kind, limits)), "batchBytes"),
      async (c) => {
        const given = c.req.valid("json");
        const replies = await create(c, kind, c.req.param("uuid") ?? "", Array.isArray(given) ? given : [given]);
        return c.json((Array.isArray(given) ? replies : replies[0]) as object, 201);
      },
    );
  }

  const square = creating("gridsquare", "Report many squares");
  app.post(
    "/grids/:uuid/gridsquares/batch",
    describe({ ...square, request: { gridsquares: [square.request] }, answer: { gridsquares: [square.answer] } }),
    allowed,
    body(v.object({ gridsquares: listOf(itemSchema("gridsquare", limits)) }), "batchBytes"),
    async (c) =>
      c.json(
        {
          gridsquares: (await create(
            c,
            "gridsquare",
            c.req.param("uuid"),
            c.req.valid("json").gridsquares,
          )) as object[],
        },
        201,
      ),
  );

  app.post(
    "/atlas-tiles/:uuid/gridsquares/:gridsquare_uuid",
    describe(creating("tile_position", "Report where a square lies on a tile")),
    allowed,
    body(itemSchema("tile_position", limits)),
    async (c) => {
      const { uuid, gridsquare_uuid } = c.req.param();
      return c.json(
        (await create(c, "tile_position", uuid, [{ ...c.req.valid("json"), gridsquare_uuid }]))[0] as object,
        201,
      );
    },
  );

  for (const kind of ["grid", "gridsquare"] as const) {
    app.post(
      `/${kind}s/:uuid/registered`,
      describe({
        ...shared,
        summary: `Say that all of a ${kind}'s ${kind === "grid" ? "squares" : "holes"} have been reported`,
        answer: true,
      }),
      allowed,
      query(v.object({ count: v.optional(numeral(wholeBetween(0, Number.MAX_SAFE_INTEGER))) })),
      async (c) => {
        const name: ItemName = { kind, uuid: c.req.param("uuid") };
        const item = await intake.get(name, c.get("principal"));
        const { count } = c.req.valid("query");
        const fields = { registered: true, ...(count !== undefined && { registered_count: count }) };
        await intake.record(
          acquisitionOf(item),
          [{ ...name, parentUuid: item.within[PARENT_KINDS[kind]], fields }],
          callerOf(c),
        );
        return c.json(true);
      },
    );
  }

  const schemas = new Map(CHILD_ROUTES.map(([, kind]) => [kind, itemSchema(kind, limits, { isUpdate: true })]));
  const Entry = v.strictObject({ kind: v.picklist([...schemas.keys()]), uuid: Id, parent_uuid: Id, fields: AnyObject });
  app.post(
    "/acquisitions/:uuid/items",
    describe({
      ...shared,
      isSmartem: false,
      summary: "Report any items of an acquisition at once",
      details: "Parents come before their children. `fields` are merged into what is stored.",
      request: { items: [{ kind: "grid", uuid: "grid-1", parent_uuid: "acquisition-1", fields: EXAMPLE_FIELDS.grid }] },
      answer: { recorded: 1, unchanged: 0 },
    }),
    allowed,
    body(v.strictObject({ items: listOf(Entry) }), "batchBytes"),
    async (c) => {
      const { uuid } = await intake.get({ kind: "acquisition", uuid: c.req.param("uuid") }, c.get("principal"));
      const changes = c.req
        .valid("json")
        .items.flatMap(({ kind, uuid, parent_uuid: parentUuid, fields }, index): ItemChange[] =>
          changesOf(kind, check(schemas.get(kind) ?? AnyObject, fields, ["items", index, "fields"]), {
            uuid,
            parentUuid,
          }),
        );
      const { recorded } = await intake.record(uuid, changes, callerOf(c));
      return c.json({ recorded: recorded.length, unchanged: changes.length - recorded.length });
    },
  );
}
