import { sql } from "kysely";
import type { Database } from "#infra/postgres/database.js";
import type { Analysis, Percentiles } from "./insight-schemas.js";
import { countByStatus, type InstructionRow } from "./instructions.js";
import type { ConnectionRow, SessionRow } from "./sessions.js";
import type { StepRow } from "./steps.js";

const MAX_CAUSES = 10;

export interface Period {
  agentId: string;
  from?: string;
  to?: string;
}

type Tables = {
  instructions: InstructionRow;
  instruction_steps: StepRow;
  connections: ConnectionRow;
  sessions: SessionRow;
};

export async function analyse(
  database: Database,
  { agentId, from = "-infinity", to = "infinity" }: Period,
): Promise<Analysis> {
  const tables = database.withTables<Tables>();
  const inPeriod = tables
    .selectFrom("instructions")
    .where("agent_id", "=", agentId)
    .where("created_at", ">=", from)
    .where("created_at", "<=", to);
  const count = sql<number>`count(*)`.as("count");
  const counts = countByStatus(await inPeriod.select(["status", count]).groupBy("status").execute());

  const percentiles = (start: string, end: string) => sql<
    number[] | null
  >`percentile_disc(array[0.5, 0.9, 0.95, 0.99, 1])
    within group (order by (extract(epoch from ${sql.raw(end)} - ${sql.raw(start)}) * 1000)::float8)`;
  const outcomeTime = "case when reason is null and status in ('processed', 'failed', 'declined') then finished_at end";
  const figures = await inPeriod
    .select([
      sql<number>`coalesce(sum(greatest(attempt - 1, 0)), 0)`.as("retries"),
      sql<number>`count(*) filter (where status = 'received' and finished_at is not null)`.as("completed"),
      percentiles("created_at", "delivered_at").as("delivery"),
      percentiles("delivered_at", `least(received_at, ${outcomeTime})`).as("acknowledgement"),
      percentiles("delivered_at", outcomeTime).as("outcome"),
    ])
    .executeTakeFirstOrThrow();
  const timeouts = await inPeriod
    .innerJoin("instruction_steps", "instruction_steps.instruction_id", "instructions.instruction_id")
    .where("step", "=", "timed_out")
    .select(count)
    .executeTakeFirstOrThrow();
  const failures = await inPeriod
    .where("status", "in", ["failed", "declined"])
    .select([
      "status",
      sql<string>`left(coalesce(reason, error_message, result, 'no reason given'), 200)`.as("cause"),
      count,
    ])
    .groupBy(["status", "cause"])
    .orderBy("count", "desc")
    .orderBy("cause")
    .limit(MAX_CAUSES)
    .$narrowType<{ status: "failed" | "declined" }>()
    .execute();

  const ranked = tables
    .selectFrom("connections")
    .where("session_id", "in", tables.selectFrom("sessions").select("session_id").where("agent_id", "=", agentId))
    .select([
      "connected_at",
      "disconnect_reason",
      sql<number>`row_number() over (partition by session_id order by connected_at)`.as("rank"),
    ]);
  const opened = await tables
    .selectFrom(ranked.as("ranked"))
    .where("connected_at", ">=", from)
    .where("connected_at", "<=", to)
    .select(["disconnect_reason", count, sql<number>`count(*) filter (where rank > 1)`.as("again")])
    .groupBy("disconnect_reason")
    .execute();

  const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);
  const succeeded = counts.processed + figures.completed;
  const ended = succeeded + counts.failed + counts.declined + counts.expired;
  return {
    instructions: sum(Object.values(counts)),
    counts,
    success_rate: ended > 0 ? succeeded / ended : null,
    retries: figures.retries,
    timeouts: timeouts.count,
    connections: sum(opened.map((row) => row.count)),
    reconnects: sum(opened.map((row) => row.again)),
    disconnect_reasons: Object.fromEntries(
      opened.flatMap((row) => (row.disconnect_reason ? [[row.disconnect_reason, row.count]] : [])),
    ),
    latency_ms: {
      delivery: toPercentiles(figures.delivery),
      acknowledgement: toPercentiles(figures.acknowledgement),
      outcome: toPercentiles(figures.outcome),
    },
    failures,
  };
}

function toPercentiles(values: number[] | null): Percentiles | null {
  const [p50 = 0, p90 = 0, p95 = 0, p99 = 0, max = 0] = values ?? [];
  return values && { p50, p90, p95, p99, max };
}
