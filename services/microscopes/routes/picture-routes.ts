import type { Item } from "#domain/microscopes/intake/items.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { listItems, withTiles } from "#projections/microscopes/items.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { readBody } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { keepPicture, loadPicture } from "../commands/pictures.js";
import { asPng, contentTypeOf, MAX_PICTURE_BYTES, type Window } from "../pictures.js";
import type { MicroscopeServices } from "../services.js";
import { findItem, type ItemCall } from "./item-requests.js";
import { PICTURES_API } from "./pictures-api.js";

export function pictureRoutes(services: MicroscopeServices): Routes {
  const { intake, read } = services;

  /** An atlas is as wide as its tiles reach. */
  async function fullWidthOf({ kind, uuid, fields }: Item): Promise<number> {
    if (kind !== "grid") return Number(fields.image_size_x);
    const parts = await read(async (database) =>
      withTiles(database, await listItems(database, { kind: "atlas", parentUuids: [uuid], limit: MAX_BATCH_ITEMS })),
    );
    return parts.reduce(
      (most, { fields }) => Math.max(most, Number(fields.position_x) + Number(fields.size_x) || 0),
      0,
    );
  }

  async function show(kind: Item["kind"], call: ItemCall & { query: Partial<Window> }): Promise<Response> {
    const item = await findItem(intake, kind, call);
    const stored = await loadPicture(services, item);
    const window = call.query.x === undefined ? undefined : (call.query as Window);
    const bytes =
      kind === "micrograph" && !window ? stored : await asPng(stored, window, window && (await fullWidthOf(item)));
    return call.c.body(new Uint8Array(bytes), 200, { "content-type": contentTypeOf(bytes) ?? "" });
  }

  async function store(kind: Item["kind"], call: ItemCall): Promise<{ sha256: string }> {
    const bytes = await readBody(call.c.env.incoming, MAX_PICTURE_BYTES);
    call.c.set("body", bytes);
    return { sha256: await keepPicture(services, await findItem(intake, kind, call), bytes, originOf(call.c)) };
  }

  return routes(PICTURES_API, {
    "GET /grids/:uuid/atlas_image": (call) => show("grid", call),
    "PUT /grids/:uuid/atlas_image": (call) => store("grid", call),
    "GET /gridsquares/:uuid/gridsquare_image": (call) => show("gridsquare", call),
    "PUT /gridsquares/:uuid/gridsquare_image": (call) => store("gridsquare", call),
    "GET /micrographs/:uuid/micrograph_image": (call) => show("micrograph", call),
    "PUT /micrographs/:uuid/micrograph_image": (call) => store("micrograph", call),
  });
}
