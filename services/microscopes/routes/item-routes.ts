// The routes that read, change and delete acquisitions and what they hold.
import * as v from "valibot";
import type { Role } from "#domain/access/roles.js";
import type { JsonObject } from "#domain/json.js";
import { acquisitionOf, type ItemKind, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import { noSuchItem } from "#domain/microscopes/intake/revise.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { idSchema, numeral, wholeBetween } from "#infra/input/schema.js";
import type { Database } from "#infra/postgres/database.js";
import { countsIn, type ItemFilter, listItems, type StoredItem } from "#projections/microscopes/items.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import type { MicroscopeServices } from "../services.js";
import { CHILD_ROUTES } from "./acquisition-routes.js";
import { callerOf, changesOf, ITEM_AREA, ITEM_REFUSALS, itemSchema, repliesOf } from "./item-requests.js";
import { EXAMPLE_FIELDS, exampleReply } from "./item-shapes.js";

const COLLECTIONS: ReadonlyArray<[path: string, kind: ItemKind]> = [
  ["acquisitions", "acquisition"],
  ["grids", "grid"],
  ["atlases", "atlas"],
  ["atlas-tiles", "atlas_tile"],
  ["gridsquares", "gridsquare"],
  ["foilholes", "foilhole"],
  ["micrographs", "micrograph"],
];

const shared = { area: ITEM_AREA, isSmartem: true, refusals: ITEM_REFUSALS };
const PAGES = 'If there are more, the header `Link` has the next page as `rel="next"`.';

async function withTiles(database: Database, items: StoredItem[]): Promise<StoredItem[]> {
  const parentUuids = items.filter(({ kind }) => kind === "atlas").map(({ uuid }) => uuid);
  return parentUuids.length === 0
    ? items
    : [...items, ...(await listItems(database, { kind: "atlas_tile", parentUuids, limit: 10 * MAX_BATCH_ITEMS }))];
}

export function addItemRoutes(app: App, { intake, read, limits }: MicroscopeServices): void {
  const paged = query(
    v.object({
      limit: v.optional(numeral(wholeBetween(1, MAX_BATCH_ITEMS)), MAX_BATCH_ITEMS),
      after: v.optional(idSchema(limits)),
      acquisition_uuid: v.optional(idSchema(limits)),
    }),
  );

  async function page(
    c: RequestContext,
    { limit, acquisition_uuid: acquisitionUuid, ...filter }: ItemFilter & { acquisition_uuid?: string },
  ): Promise<JsonObject[]> {
    return read(async (database) => {
      const items = await listItems(database, { ...filter, acquisitionUuid, limit: limit + 1 });
      const last = items.length > limit ? items[limit - 1] : undefined;
      if (last)
        c.env.outgoing.setHeader(
          "link",
          `<?${new URLSearchParams({ ...c.req.query(), after: last.uuid })}>; rel="next"`,
        );
      return repliesOf(filter.kind, await withTiles(database, items.slice(0, limit)));
    });
  }

  const some = { total: 6, by_status: { none: 6 } };
  app.get(
    "/grids/:uuid/counts",
    describe({
      ...shared,
      summary: "Count what a grid holds",
      answer: { gridsquares: some, foilholes: some, micrographs: some },
    }),
    allow(...READERS, "agent"),
    async (c) => {
      const grid = await intake.get({ kind: "grid", uuid: c.req.param("uuid") }, c.get("principal"));
      return c.json(await read((database) => countsIn(database, grid)));
    },
  );

  for (const [path, kind] of CHILD_ROUTES) {
    const isOne = kind === "atlas";
    const summary = isOne
      ? "Show a grid's atlas"
      : `List one ${PARENT_KINDS[kind].replace("_", " ")}'s items of the kind ${kind}`;
    app.get(
      path,
      describe({ ...shared, summary, details: PAGES, answer: isOne ? exampleReply(kind) : [exampleReply(kind)] }),
      allow(...READERS, "agent"),
      paged,
      async (c) => {
        const parent = await intake.get(
          { kind: PARENT_KINDS[kind], uuid: c.req.param("uuid") ?? "" },
          c.get("principal"),
        );
        const replies = await page(c, { kind, parentUuids: [parent.uuid], ...c.req.valid("query") });
        const answer = isOne ? replies.at(-1) : replies;
        if (!answer) throw noSuchItem({ kind, uuid: `of grid ${parent.uuid}` });
        return c.json(answer as object);
      },
    );
  }

  for (const [collection, kind] of COLLECTIONS) {
    const [path, words, answer] = [`/${collection}/:uuid`, kind.replace("_", " "), exampleReply(kind)] as const;
    const find = (c: RequestContext) => intake.get({ kind, uuid: c.req.param("uuid") ?? "" }, c.get("principal"));
    // Diamond's Murfey notes each processing step in a micrograph's status.
    const writers: Role[] = kind === "micrograph" ? ["agent", "operator", "pipeline"] : ["agent", "operator"];

    app.get(
      `/${collection}`,
      describe({ ...shared, summary: `List every ${words}`, details: PAGES, answer: [answer], refusals: {} }),
      allow(...READERS),
      paged,
      async (c) => c.json((await page(c, { kind, ...c.req.valid("query") })) as object),
    );

    app.get(
      path,
      describe({ ...shared, summary: `Show one ${words}`, answer }),
      allow(...READERS, "agent"),
      async (c) => {
        const item = await find(c);
        return c.json(
          repliesOf(
            kind,
            kind === "atlas" ? await read((database) => withTiles(database, [item])) : [item],
          )[0] as object,
        );
      },
    );

    app.put(
      path,
      describe({ ...shared, summary: `Change some fields of one ${words}`, request: EXAMPLE_FIELDS[kind], answer }),
      allow(...writers),
      body(itemSchema(kind, limits, { isUpdate: true })),
      async (c) => {
        const item = await find(c);
        const changes = changesOf(kind, c.req.valid("json"), {
          uuid: item.uuid,
          parentUuid: item.within[PARENT_KINDS[kind] ?? kind],
        });
        return c.json(
          repliesOf(kind, (await intake.record(acquisitionOf(item), changes, callerOf(c))).items)[0] as object,
        );
      },
    );

    app.delete(
      path,
      describe({
        ...shared,
        summary: `Delete one ${words}, and what it holds`,
        details: "It stays in the log.",
        status: 204,
      }),
      allow("agent", "operator"),
      async (c) => {
        await intake.delete({ kind, uuid: c.req.param("uuid") }, callerOf(c));
        return c.body(null, 204);
      },
    );
  }
}
