import type { JsonObject } from "#domain/json.js";
import { type ItemKind, PARENT_KINDS } from "#domain/microscopes/intake/items.js";
import { type ItemView, UNSET_FIELDS } from "./item-schemas.js";
import type { StoredItem } from "./items.js";

/** The field that names an item's parent. */
export function parentField(kind: ItemKind): string | undefined {
  const parent = PARENT_KINDS[kind];
  return parent && `${parent.replace("_", "")}_uuid`;
}

/** The views of the items of this kind. Each atlas gets its tiles from among the same items. */
export function itemViews<Kind extends ItemKind>(kind: Kind, items: StoredItem[]): ItemView<Kind>[] {
  const views = items.filter((item) => item.kind === kind).map((item) => viewOf(item, items));
  // The fields were checked when they were reported.
  return views as ItemView<Kind>[];
}

/** For items among which there is one of this kind. */
export function itemView<Kind extends ItemKind>(kind: Kind, items: StoredItem[]): ItemView<Kind> {
  return itemViews(kind, items)[0] as ItemView<Kind>;
}

function viewOf({ kind, uuid, within, fields }: StoredItem, others: StoredItem[]): JsonObject {
  const view: JsonObject = { uuid, ...UNSET_FIELDS[kind], ...fields };
  const [parentKind, parent] = [PARENT_KINDS[kind], parentField(kind)];
  if (parentKind && parent) view[parent] = within[parentKind] ?? null;
  if ("status" in view || kind === "acquisition") view.status ??= kind === "acquisition" ? "planned" : "none";
  if (kind === "acquisition") view.name ??= uuid;
  if (kind === "acquisition" && view.clustering_radius !== null)
    view.clustering_radius = String(view.clustering_radius);
  // SmartEM's clients take only text for these.
  if (kind === "atlas") view.atlas_id = String(view.atlas_id ?? "");
  if (kind === "atlas_tile") view.tile_id = String(view.tile_id ?? "");
  if (kind === "atlas")
    view.tiles = itemViews(
      "atlas_tile",
      others.filter((tile) => tile.within.atlas === uuid),
    );
  if (kind === "foilhole") view.is_near_grid_bar ??= false;
  return view;
}
