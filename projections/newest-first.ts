import { type SelectQueryBuilder, sql } from "kysely";
import { type Page, type PageRequest, pageOf } from "./rows.js";

/** A page that runs backwards, so `after` is a larger key than any on it. */
export async function pageNewestFirst<Tables, Name extends keyof Tables, Row, Key extends keyof Row & string>(
  query: SelectQueryBuilder<Tables, Name, Row>,
  key: Key,
  { after = Number.MAX_SAFE_INTEGER, limit }: PageRequest,
): Promise<Page<Row>> {
  const column = sql.ref<number>(key);
  const rows = await query
    .where(column, "<", after)
    .orderBy(column, "desc")
    .limit(limit + 1)
    .execute();
  return pageOf(rows as Row[], limit, (row) => Number(row[key]));
}
