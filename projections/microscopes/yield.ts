// What a session has brought so far, and what its skips have saved.
import { sql } from "kysely";
import { formatTime } from "#infra/input/time.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { SessionView } from "./schemas.js";
import { readSkips, type SquareSkip } from "./skips.js";
import type { YieldView } from "./yield-schemas.js";

const HOUR_MS = 3_600_000;
const RATE_OVER_MS = 2 * HOUR_MS;
/** Results that came closer together were fed from a file, and show no pace. */
const LEAST_SPAN_MS = 5 * 60_000;
const MAX_PERIODS = 48;

interface Minute {
  start_ms: number;
  micrographs: number;
  good: number;
  first_ms: number;
  last_ms: number;
}

interface SquareRow {
  id: string;
  grid_id: string | null;
  holes: number;
  seconds: number;
}

export async function readYield(database: Database, session: SessionView): Promise<YieldView> {
  const verdicts = sql`(select *, (1000 * extract(epoch from taken_at))::float8 as ms
    from ${sql.id(SCHEMA, "micrograph_verdicts")} where session_id = ${session.session_id}) verdicts`;
  const { rows: minutes } = await sql<Minute>`
    select floor(ms / 60000) * 60000 as start_ms, count(*) as micrographs, count(*) filter (where is_good) as good,
      min(ms) as first_ms, max(ms) as last_ms
    from ${verdicts} group by 1 order by 1`.execute(database);
  const skips = (await readSkips(database, session.session_id)).filter(({ status }) => status === "processed");
  const { rows: squares } = await sql<SquareRow>`
    select gridsquare_id as id, grid_id, count(distinct coalesce(foilhole_id, micrograph_id)) as holes,
      (max(ms) - min(ms)) / 1000 as seconds
    from ${verdicts} where gridsquare_id is not null and ${skips.length > 0} group by 1, 2`.execute(database);

  const [firstMs = 0, lastMs = 0] = [minutes[0]?.first_ms, minutes.at(-1)?.last_ms];
  const recent = minutes.filter(({ last_ms }) => last_ms > lastMs - RATE_OVER_MS);
  const spanMs = lastMs - (recent[0]?.first_ms ?? lastMs);
  const [good, rate] = [sumOf(minutes, "good"), spanMs < LEAST_SPAN_MS ? null : sumOf(recent, "good") / spanMs];
  const { ends_at } = session.policy;
  const leftMs = ends_at === null || session.status === "closed" ? 0 : Date.parse(ends_at) - lastMs;
  return {
    micrographs: sumOf(minutes, "micrographs"),
    good,
    good_per_hour: rate === null ? null : Math.round(10 * rate * HOUR_MS) / 10,
    forecast: ends_at && rate !== null && leftMs > 0 ? { ends_at, good: good + Math.round(rate * leftMs) } : null,
    periods: periodsOf(minutes, firstMs, lastMs),
    skipped_squares: skips.length,
    saved: lastMs - firstMs < LEAST_SPAN_MS ? null : await estimateSaved(database, session, squares, skips),
  };
}

function sumOf<Name extends string>(rows: Record<Name, number>[], name: Name): number {
  return rows.reduce((sum, row) => sum + row[name], 0);
}

function periodsOf(minutes: Minute[], firstMs: number, lastMs: number): YieldView["periods"] {
  const startMs = minutes[0]?.start_ms;
  if (startMs === undefined) return [];
  const lengthMs = LEAST_SPAN_MS * (Math.floor((lastMs - startMs) / MAX_PERIODS / LEAST_SPAN_MS) + 1);
  return Array.from({ length: Math.floor((lastMs - startMs) / lengthMs) + 1 }, (_, index) => {
    const [fromMs, toMs] = [startMs + index * lengthMs, startMs + (index + 1) * lengthMs];
    const own = minutes.filter(({ start_ms }) => start_ms >= fromMs && start_ms < toMs);
    const seconds = (Math.min(toMs, lastMs) - Math.max(fromMs, firstMs)) / 1000;
    return { from: formatTime(fromMs), seconds, micrographs: sumOf(own, "micrographs"), good: sumOf(own, "good") };
  });
}

const isSameSquare = (one: Pick<SquareRow, "id" | "grid_id">, other: Pick<SquareRow, "id" | "grid_id">): boolean =>
  one.id === other.id && (one.grid_id === null || other.grid_id === null || one.grid_id === other.grid_id);

async function estimateSaved(
  database: Database,
  { session_id, policy }: SessionView,
  squares: SquareRow[],
  skips: SquareSkip[],
): Promise<YieldView["saved"]> {
  const steps = sumOf(squares, "holes") - squares.length;
  if (steps === 0) return null;
  const { rows: reported } = await sql<Omit<SquareRow, "seconds">>`
    select square.fields ->> 'gridsquare_id' as id, square.parent_uuid as grid_id, count(*) as holes
    from ${sql.id(SCHEMA, "items")} square join ${sql.id(SCHEMA, "items")} hole on hole.parent_uuid = square.uuid
    where square.kind = 'gridsquare' and hole.kind = 'foilhole' and hole.fields -> 'selected' is distinct from 'false'
      and square.fields ->> 'gridsquare_id' = any(${skips.map(({ id }) => id)})
      and square.acquisition_uuid in (select acquisition_uuid from ${sql.id(SCHEMA, "session_acquisitions")} where session_id = ${session_id})
    group by 1, 2`.execute(database);
  const others = squares.filter((square) => !skips.some((skip) => isSameSquare(skip, square)));
  const { planned_holes: holes, planned_squares: count } = policy;
  const usual = holes && count ? holes / count : others.length > 0 ? sumOf(others, "holes") / others.length : undefined;
  const sizes = skips.map((skip) => reported.find((square) => isSameSquare(skip, square))?.holes);
  if (sizes.includes(undefined) && usual === undefined) return null;
  const taken = (skip: SquareSkip): number =>
    sumOf(
      squares.filter((square) => isSameSquare(skip, square)),
      "holes",
    );
  const left = skips.reduce((sum, skip, index) => sum + Math.max(0, (sizes[index] ?? usual ?? 0) - taken(skip)), 0);
  return {
    holes: Math.round(left),
    seconds: Math.round((left * sumOf(squares, "seconds")) / steps),
    square_sizes_from: !sizes.includes(undefined) ? "acquisition" : holes && count ? "plan" : "other_squares",
  };
}
