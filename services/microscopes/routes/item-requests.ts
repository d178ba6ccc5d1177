import { Refusal } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import type { Item, ItemChange, ItemKind } from "#domain/microscopes/intake/items.js";
import { parentField } from "#projections/microscopes/item-views.js";
import type { RequestContext } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Caller, Intake } from "../commands/intake.js";

/** A call whose path names an item. */
export type ItemCall<Body = unknown> = { params: { uuid: string }; body: Body; c: RequestContext };

export function findItem(intake: Intake, kind: ItemKind, { params, c }: ItemCall): Promise<Item> {
  return intake.get({ kind, uuid: params.uuid }, c.get("principal"));
}

export function callerOf(c: RequestContext, agentId?: string): Caller {
  return { principal: c.get("principal"), origin: originOf(c), agentId };
}

/** The item's own change, and after it those of an atlas's tiles. Refuses a body whose uuids differ from the path's. */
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
