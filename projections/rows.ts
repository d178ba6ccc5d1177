import { type SelectQueryBuilder, sql } from "kysely";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Stream } from "#infra/event-log/log/streams.js";
import { formatTime } from "#infra/input/time.js";
import type { Database } from "#infra/postgres/database.js";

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

const EVENTS_IN_COMMIT = 100_000;

/** Orders rows as their events stand in the log: the commit's sequence, then five digits for the event within it. */
export function positionOf({ sequence, offset }: Pick<RecordedEvent, "sequence" | "offset">): number {
  return sequence * EVENTS_IN_COMMIT + offset;
}

/** The commit that holds the event at this position. */
export function sequenceAt(position: number): number {
  return Math.floor(position / EVENTS_IN_COMMIT);
}

/** Where in the log the events are that make a thing what it is. `?as_of=` plays them again. */
export interface History {
  /** All of their events count. */
  streams?: Stream[];
  /** Further events, by their positions, which are looked up in the present tables. */
  positions?(database: Database): Promise<number[]>;
  /** The tables that the query reads, which saves filling the others. All by default. */
  tables?: { name: string }[];
  /** The views that it reads, which must rest on those tables alone. */
  views?: string[];
}

/** Several rows and events in a row share a time, and formatting it is a large part of a rebuild's work. */
let formatted = { timeMs: Number.NaN, text: "" };

export function timeOf({ stamp: { timeMs } }: RecordedEvent): string {
  if (timeMs !== formatted.timeMs) formatted = { timeMs, text: formatTime(timeMs) };
  return formatted.text;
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

/** A page of what the query selects, in the order of a numeric column, or against it for `newest`. */
export async function pageBy<Tables, Name extends keyof Tables, Row>(
  key: keyof Row & string,
  query: SelectQueryBuilder<Tables, Name, Row>,
  { after, limit, order }: PageRequest & { order?: "oldest" | "newest" },
  sizeOf?: (row: Row) => number,
): Promise<Page<Row>> {
  const [column, isNewest] = [sql.ref<number>(key), order === "newest"];
  // A cursor may be too large for the column's own type.
  const rest = after === undefined ? query : query.where(column, isNewest ? "<" : ">", sql<number>`${after}::int8`);
  const ordered = rest.clearOrderBy().orderBy(column, isNewest ? "desc" : "asc");
  return pageOf((await ordered.limit(limit + 1).execute()) as Row[], limit, (row) => Number(row[key]), sizeOf);
}
