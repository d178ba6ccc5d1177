import { Refusal } from "../../decision.js";
import { isSameJson } from "../../json.js";
import { type Acquisition, isDeleted } from "./acquisition.js";
import { acquisitionOf, type Item, type ItemChange, type ItemName, keyOf, PARENT_KINDS } from "./items.js";

const MAX_ITEM_BYTES = 64 * 1024;

/** What a new item must have. */
const REQUIRED: Readonly<Partial<Record<Item["kind"], string>>> = {
  grid: "name",
  atlas: "name",
  tile_position: "gridsquare_uuid",
  gridsquare: "gridsquare_id",
  foilhole: "foilhole_id",
};

export interface Revised {
  /** Each change's item as it stands afterwards. */
  items: Item[];
  /** The new revisions among them. */
  recorded: Item[];
}

export function noSuchItem({ kind, uuid }: ItemName): Refusal {
  return new Refusal("not_found", `There is no ${kind} ${uuid}.`);
}

export function takenItem({ kind, uuid }: ItemName): Refusal {
  return new Refusal("conflict", `The ${kind} ${uuid} is already in another ${PARENT_KINDS[kind]}.`);
}

export function parentOf({ kind, parentUuid }: ItemChange): ItemName | undefined {
  const parentKind = PARENT_KINDS[kind];
  return parentKind && parentUuid !== undefined ? { kind: parentKind, uuid: parentUuid } : undefined;
}

/** Applies changes in order, or refuses them all. `stored` holds the latest revision of each item and parent that exists. */
export function revise(
  acquisitionUuid: string,
  acquisition: Acquisition,
  changes: ItemChange[],
  stored: ReadonlyMap<string, Item>,
): Revised {
  const current = new Map(stored);
  const recorded: Item[] = [];

  function placeOf(change: ItemChange): Item["within"] {
    const name = parentOf(change);
    if (!name) return {};
    const parent = current.get(keyOf(name));
    if (!parent || acquisitionOf(parent) !== acquisitionUuid || isDeleted(acquisition, parent)) throw noSuchItem(name);
    return { ...parent.within, [parent.kind]: parent.uuid };
  }

  const items = changes.map((change) => {
    const { kind, uuid } = change;
    const [older, within] = [current.get(keyOf(change)), placeOf(change)];
    if (older && !isSameJson(older.within, within)) throw takenItem(change);
    if (older && isDeleted(acquisition, older))
      throw new Refusal("conflict", `The ${kind} ${uuid} was deleted, and its uuid cannot be used again.`);
    const fields = { ...older?.fields, ...change.fields };
    if (older && isSameJson(older.fields, fields)) return older;
    const required = REQUIRED[kind];
    if (required && (fields[required] ?? undefined) === undefined)
      throw new Refusal("invalid", `${required} of the ${kind} ${uuid} is missing.`);
    const item = { kind, uuid, revision: (older?.revision ?? 0) + 1, within, fields };
    if (Buffer.byteLength(JSON.stringify(item)) > MAX_ITEM_BYTES)
      throw new Refusal("too_large", `The ${kind} ${uuid} would be larger than ${MAX_ITEM_BYTES} bytes.`);
    current.set(keyOf(item), item);
    recorded.push(item);
    return item;
  });
  return { items, recorded };
}
