import { sql } from "kysely";
import type { Point } from "#domain/maps/point.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { ImageryLevel } from "./schemas.js";

/** About 30 km, which is more than a survey flight covers. */
const REACH_DEGREES = 0.3;

/** The stored imagery near a point, coarsest zoom first. */
export async function imageryAround(database: Database, { lat, lon }: Point): Promise<ImageryLevel[]> {
  const { rows } = await sql<ImageryLevel>`
    select zoom, min(x) as left, max(x) as right, min(y) as top, max(y) as bottom,
      (array_agg(distinct coalesce(import_name, source)))[1:5] as sources
    from ${sql.id(SCHEMA, "map_tiles")}
    where abs(latitude - ${lat}) < ${REACH_DEGREES} and abs(longitude - ${lon}) < ${REACH_DEGREES}
    group by zoom order by zoom`.execute(database);
  return rows;
}

/** Whether imagery was imported, fine enough to place photos by, within about 500 m of a point. */
export async function hasImportAt(database: Database, { lat, lon }: Point, leastZoom: number): Promise<boolean> {
  const { rows } = await sql`
    select from ${sql.id(SCHEMA, "map_tiles")} where source = 'import' and zoom >= ${leastZoom}
      and abs(latitude - ${lat}) < 0.005 and abs(longitude - ${lon}) < 0.005 / cos(radians(${lat})) limit 1`.execute(
    database,
  );
  return rows.length > 0;
}
