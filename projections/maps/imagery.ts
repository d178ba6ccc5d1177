import { sql } from "kysely";
import type { Point } from "#domain/maps/point.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";

/** About 30 km, which is more than a survey flight covers. */
const REACH_DEGREES = 0.3;

/** What is stored at one zoom. The columns and rows are those of the outermost tiles. */
export interface Level extends Record<"zoom" | "left" | "right" | "top" | "bottom", number> {
  /** The names of imports, and `url` or `google` for what was downloaded. */
  sources: string[];
}

/** From the coarsest zoom. */
export async function imageryAround(database: Database, { lat, lon }: Point): Promise<Level[]> {
  const { rows } = await sql<Level>`
    select zoom, min(x) as left, max(x) as right, min(y) as top, max(y) as bottom,
      (array_agg(distinct coalesce(import_name, source)))[1:5] as sources
    from ${sql.id(SCHEMA, "map_tiles")}
    where abs(latitude - ${lat}) < ${REACH_DEGREES} and abs(longitude - ${lon}) < ${REACH_DEGREES}
    group by zoom order by zoom`.execute(database);
  return rows;
}
