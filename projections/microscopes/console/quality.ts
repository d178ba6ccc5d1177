import { sql } from "kysely";
import type { Measure } from "#domain/microscopes/steering/events.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { QualityPoint } from "./schemas.js";

const MAX_POINTS = 400;

export async function qualityOverTime(
  database: Database,
  sessionId: string,
  measure: Measure,
): Promise<QualityPoint[]> {
  const { rows } = await sql<QualityPoint>`
    select max(taken_at) as time, count(*) as results,
      percentile_disc(0.1) within group (order by value) as p10,
      percentile_cont(0.5) within group (order by value) as median,
      percentile_disc(0.9) within group (order by value) as p90
    from (
      select coalesce(acquired_at, received_at) as taken_at, value,
        ntile(${MAX_POINTS}) over (order by coalesce(acquired_at, received_at), position) as run
      from ${sql.id(SCHEMA, "results")} where session_id = ${sessionId} and measure = ${measure}
    ) numbered group by run order by run`.execute(database);
  return rows;
}
