import { sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import { formatTime } from "#infra/input/time.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { isSessionIn } from "../scope.js";
import type { Activity, Figures } from "./schemas.js";

const [LEAST_BUCKETS, MOST_BUCKETS] = [4, 60];

export interface Span {
  fromMs: number;
  bucketMs: number;
  buckets: number;
  minutes: number;
}

/**
 * On round times, so that a bucket keeps its figures from one answer to the next. The time before the log began is left
 * out, since it would lower the rates.
 */
export function spanUpTo(nowMs: number, minutes: number, beganMs = nowMs): Span {
  const bucketMs = (minutes * 60_000) / MOST_BUCKETS;
  const end = Math.floor(nowMs / bucketMs) + 1;
  const buckets = Math.max(LEAST_BUCKETS, Math.min(MOST_BUCKETS, end - Math.floor(beganMs / bucketMs)));
  const fromMs = (end - buckets) * bucketMs;
  return { fromMs, bucketMs, buckets, minutes: Math.max(1000, nowMs - Math.max(fromMs, beganMs)) / 60_000 };
}

/** No result of the span lies before `afterPosition`, which spares reading the older ones. */
export async function measureActivity(
  database: Database,
  span: Span,
  afterPosition: number,
  scope?: Scope,
): Promise<Activity> {
  const from = formatTime(span.fromMs);
  const bucketOf = (time: string) =>
    sql`floor(extract(epoch from ${sql.ref(time)} - ${from}::timestamptz) * 1000 / ${span.bucketMs})::integer`;
  type Bucketed<Row> = Row & { bucket: number | null };
  const results = await sql<Bucketed<Pick<Figures, "results">>>`
    select bucket, count(*) as results from (
      select ${bucketOf("received_at")} as bucket from ${sql.id(SCHEMA, "results")}
      where position > ${afterPosition} and received_at >= ${from} and ${isSessionIn(scope)}
    ) recent group by rollup (bucket)`.execute(database);
  const instructions = await sql<Bucketed<Omit<Figures, "results">>>`
    select bucket, count(*) as instructions, count(*) filter (where status in ('failed', 'declined', 'expired')) as failed,
      percentile_disc(array[0.5, 0.95]) within group (order by (extract(epoch from acknowledgement) * 1000)::float8)
        as acknowledgement_ms
    from (
      select ${bucketOf("created_at")} as bucket, status,
        least(received_at, case when reason is null and status <> 'expired' then finished_at end) - delivered_at as acknowledgement
      from ${sql.id(SCHEMA, "instructions")} where created_at >= ${from} and ${isSessionIn(scope)}
        and agent_id in (select agent_id from ${sql.id(SCHEMA, "sessions")} where last_activity_at >= ${from})
    ) recent group by rollup (bucket)`.execute(database);
  const figuresOf = (bucket: number | null): Figures => {
    const counts = instructions.rows.find((row) => row.bucket === bucket);
    return {
      results: results.rows.find((row) => row.bucket === bucket)?.results ?? 0,
      instructions: counts?.instructions ?? 0,
      failed: counts?.failed ?? 0,
      acknowledgement_ms: counts?.acknowledgement_ms ?? null,
    };
  };
  return {
    from,
    bucket_seconds: span.bucketMs / 1000,
    minutes: span.minutes,
    whole: figuresOf(null),
    buckets: Array.from({ length: span.buckets }, (_, bucket) => figuresOf(bucket)),
  };
}
