import { type Fact, type FactKey, fact, factKey } from "../../aggregate.js";
import type { JsonObject } from "../../json.js";

export const PARENT_KINDS = {
  acquisition: undefined,
  grid: "acquisition",
  atlas: "grid",
  atlas_tile: "atlas",
  tile_position: "atlas_tile",
  gridsquare: "grid",
  foilhole: "gridsquare",
  micrograph: "foilhole",
} as const;
export type ItemKind = keyof typeof PARENT_KINDS;

export interface ItemName {
  kind: ItemKind;
  uuid: string;
}

/** An acquisition, or something in it, as it stands after a number of changes. */
export interface Item extends ItemName {
  /** Counts from 1. */
  revision: number;
  /** The uuids of what holds it, by kind. They never change. */
  within: Partial<Record<ItemKind, string>>;
  /** All of them, not only the changed ones, and in the instrument's spelling. */
  fields: JsonObject;
}

export interface ItemChange extends ItemName {
  parentUuid?: string;
  /** Merged into the item's own. */
  fields: JsonObject;
}

/** Facts never change, so each revision is one of its own, and the latest is found by counting up. */
export const itemAt = ({ kind, uuid }: ItemName, revision: number): FactKey<Item> =>
  factKey("item", kind, uuid, String(revision));

/** The uuid of what a pipeline may also call by this name. Such a name is unique only within its acquisition. */
export const itemNamed = (acquisitionUuid: string, kind: ItemKind, name: string): FactKey<string> =>
  factKey("name", acquisitionUuid, kind, name);

export function keyOf({ kind, uuid }: ItemName): string {
  return `${kind}/${uuid}`;
}

export function acquisitionOf({ uuid, within }: Item): string {
  return within.acquisition ?? uuid;
}

/** Pipelines add folders and endings to EPU's name for a micrograph: `…/FoilHole_7_Data_8_9_20250301_101500_EER.mrc`. */
export function plainName(name: string): string {
  return /FoilHole_\d+_Data_\d+_\d+_\d{8}_\d{4,6}/i.exec(name)?.[0].toLowerCase() ?? name;
}

export function namesOf({ kind, fields }: Item): string[] {
  // SmartEM's agent gives a micrograph no name but the path of its XML file.
  const ofMicrograph = [fields.name, fields.unique_id, fields.manifest_file];
  const names = kind === "gridsquare" ? [fields.gridsquare_id] : kind === "micrograph" ? ofMicrograph : [];
  return [...new Set(names.filter((name) => typeof name === "string").map(plainName))];
}

export function factsOfItem(item: Item): Fact[] {
  return [
    fact(itemAt(item, item.revision), item),
    ...namesOf(item).map((name) => fact(itemNamed(acquisitionOf(item), item.kind, name), item.uuid)),
  ];
}
