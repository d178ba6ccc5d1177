import { type Item, type ItemName, itemAt, keyOf } from "#domain/microscopes/intake/items.js";
import type { EventStore } from "#infra/event-log/event-store.js";

/**
 * The first revision of each item that exists, by `keyOf`. That is enough to know its parents, which never change.
 * If two acquisitions have stored one uuid, it belongs to the one that is first in the log.
 */
export async function firstRevisions(
  { index }: EventStore,
  names: ItemName[],
  asOf: number,
): Promise<Map<string, Item>> {
  const found = await index.lookUpFirst(new Set(names.map((name) => itemAt(name, 1))), asOf);
  return new Map([...found.values()].map(({ value }) => [keyOf(value as Item), value as Item]));
}

/** The latest revision of each. An exponential search, so an item with many revisions is still found quickly. */
export async function latestRevisions({ index }: EventStore, known: Item[], asOf: number): Promise<Map<string, Item>> {
  const searches = known.map((item) => ({ item, absent: Infinity }));
  for (;;) {
    const probes = searches
      .filter(({ item, absent }) => absent > item.revision + 1)
      .map((search) => ({
        search,
        revision: Math.min(search.item.revision * 2, Math.floor((search.item.revision + search.absent) / 2)),
      }));
    if (probes.length === 0) return new Map(searches.map(({ item }) => [keyOf(item), item]));
    const found = await index.lookUp(
      probes.map(({ search, revision }) => itemAt(search.item, revision)),
      asOf,
    );
    for (const { search, revision } of probes) {
      const later = found.get(itemAt(search.item, revision));
      if (later) search.item = later.value as Item;
      else search.absent = revision;
    }
  }
}
