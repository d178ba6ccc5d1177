import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import type { Item, ItemChange, ItemKind } from "#domain/microscopes/intake/items.js";
import { type Limits, MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { idSchema, type Schema } from "#infra/input/schema.js";
import type { RequestContext } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Caller } from "../commands/intake.js";
import { fieldSchemas, parentField, replyOf } from "./item-shapes.js";

export const ITEM_AREA = "Acquisitions";
export const ITEM_REFUSALS = {
  403: "The key's role may not do this, or the acquisition is another agent's.",
  404: "There is no such item.",
};

export function callerOf(c: RequestContext, agentId?: string): Caller {
  return { principal: c.get("principal"), origin: originOf(c), agentId };
}

export function listOf<Entry>(entry: Schema<Entry>): Schema<Entry[]> {
  return v.pipe(v.array(entry), v.maxLength(MAX_BATCH_ITEMS));
}

/** SmartEM's two versions differ in whether some routes take one item or a list. Either is taken, and answered alike. */
export function oneOrMany(entry: Schema<JsonObject>): Schema<JsonObject | JsonObject[]> {
  const many = listOf(entry);
  return v.lazy((given) => (Array.isArray(given) ? many : entry));
}

/** An item in a body. In an update its uuid may be left out. */
export function itemSchema(kind: ItemKind, limits: Limits, { isUpdate = false } = {}): Schema<JsonObject> {
  const uuid = isUpdate || kind === "tile_position" ? v.nullish(idSchema(limits)) : idSchema(limits);
  const tiles = kind === "atlas" ? { tiles: v.nullish(listOf(itemSchema("atlas_tile", limits))) } : undefined;
  return v.looseObject({ uuid, ...fieldSchemas(kind, limits), ...tiles }) as Schema<JsonObject>;
}

/** The item's own change, and after it those of an atlas's tiles. The path has the last word on uuids, so a body may not differ. */
export function changesOf(
  kind: ItemKind,
  given: JsonObject,
  place: { uuid?: string; parentUuid?: string },
): ItemChange[] {
  const { uuid = String(given.uuid), parentUuid } = place;
  const fields = { ...given };
  for (const [name, value] of [
    ["uuid", uuid],
    [parentField(kind), parentUuid],
  ]) {
    if (name === undefined) continue;
    if ((fields[name] ?? value) !== value)
      throw new Refusal("invalid", `${name} is ${JSON.stringify(fields[name])}, but this ${kind}'s is "${value}".`);
    delete fields[name];
  }
  const tiles = kind === "atlas" ? ((fields.tiles ?? []) as JsonObject[]) : [];
  if (kind === "atlas") delete fields.tiles;
  return [
    { kind, uuid, parentUuid, fields },
    ...tiles.flatMap((tile) => changesOf("atlas_tile", tile, { parentUuid: uuid })),
  ];
}

/** The replies for the items of this kind, each atlas with the tiles that are among the items. */
export function repliesOf(kind: ItemKind, items: Omit<Item, "revision">[]): JsonObject[] {
  const tilesOf = (atlas: string): JsonObject[] =>
    items.filter((item) => item.kind === "atlas_tile" && item.within.atlas === atlas).map(replyOf);
  return items
    .filter((item) => item.kind === kind)
    .map((item) => (kind === "atlas" ? { ...replyOf(item), tiles: tilesOf(item.uuid) } : replyOf(item)));
}
