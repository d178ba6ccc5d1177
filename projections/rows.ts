import { type SelectQueryBuilder, sql } from "kysely";
import type { RecordedEvent } from "#infra/event-log/commit.js";
import { formatTime } from "#infra/input/time.js";

export interface Page<Item> {
  items: Item[];
  /** The `after` of the next page, or null on the last. */
  next: string | null;
}

export interface PageRequest {
  after?: number;
  limit: number;
}

/** A page stops early once its items come to this much. */
export const PAGE_BYTES = 8 * 2 ** 20;

/** Orders rows as their events stand in the log: the commit's sequence, then five digits for the event within it. */
export function positionOf({ sequence, offset }: RecordedEvent): number {
  return sequence * 100_000 + offset;
}

export function timeOf({ stamp }: RecordedEvent): string {
  return formatTime(stamp.timeMs);
}

/** `rows` were asked for with one more than the limit, to learn whether there is a next page. */
export function pageOf<Row>(
  rows: Row[],
  limit: number,
  keyOf: (row: Row) => number,
  sizeOf?: (row: Row) => number,
): Page<Row> {
  let bytes = 0;
  const items = rows.slice(0, limit).filter((row) => {
    const fits = bytes < PAGE_BYTES;
    bytes += sizeOf?.(row) ?? 0;
    return fits;
  });
  const last = items.at(-1);
  return { items, next: last && rows.length > items.length ? String(keyOf(last)) : null };
}

/** A page of what the query selects, in the order of the log. */
export async function pageByPosition<Tables, Name extends keyof Tables, Row extends { position: number }>(
  query: SelectQueryBuilder<Tables, Name, Row>,
  { after = 0, limit }: PageRequest,
  sizeOf?: (row: Row) => number,
): Promise<Page<Row>> {
  const position = sql.ref<number>("position");
  const rows = await query
    .where(position, ">", after)
    .orderBy(position)
    .limit(limit + 1)
    .execute();
  return pageOf(rows as Row[], limit, (row) => row.position, sizeOf);
}
