import { sql } from "kysely";
import type { JsonObject } from "#domain/json.js";
import { MEASURE_RULES } from "#domain/microscopes/steering/measures.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { listItems, type StoredItem } from "../items.js";
import type { SessionView } from "../schemas.js";
import type { Atlas, Skip, Square } from "./schemas.js";

const MAX_SQUARES = 5000;
const MAX_GRIDS = 200;

type Quality = Pick<Square, "predicted" | "micrographs" | "bad">;
type Keyed<Row> = Row & { id: string };

const [RESULTS, INSTRUCTIONS, DECISIONS] = ["results", "instructions", "decisions"].map((name) => sql.id(SCHEMA, name));

/** By default shows the grid of the latest result. If no grid was reported, shows the squares that results name. */
export async function readAtlas(database: Database, session: SessionView, gridUuid?: string): Promise<Atlas> {
  const { session_id: sessionId, acquisition_uuid: acquisitionUuid } = session;
  const grids = acquisitionUuid ? await listItems(database, { kind: "grid", acquisitionUuid, limit: MAX_GRIDS }) : [];
  const wanted = gridUuid ?? (grids.length > 1 ? await findCurrentGrid(database, session) : undefined);
  const grid = grids.find(({ uuid }) => uuid === wanted) ?? grids.at(-1);
  const items = grid
    ? await listItems(database, { kind: "gridsquare", parentUuids: [grid.uuid], limit: MAX_SQUARES })
    : [];
  const [qualities, skips] = [await readQualities(database, session), await readSkips(database, sessionId)];
  const centres = centresOf(items);
  const ids = items.length > 0 ? items.map(idOf) : [...new Set([...qualities.keys(), ...skips.keys()])];
  return {
    grids: grids.map(({ uuid, fields }) => ({ uuid, name: typeof fields.name === "string" ? fields.name : uuid })),
    grid: grid?.uuid ?? null,
    squares: ids.slice(0, MAX_SQUARES).map((id, index) => ({
      id,
      at: centres[index] ?? null,
      ...(qualities.get(id) ?? { predicted: null, micrographs: 0, bad: 0 }),
      skip: skips.get(id) ?? null,
    })),
  };
}

function idOf({ uuid, fields }: StoredItem): string {
  return String(fields.gridsquare_id ?? uuid);
}

/** Atlas pixels or stage positions, whichever more squares have: the two cannot be mixed. */
function centresOf(items: StoredItem[]): Square["at"][] {
  const pairs = (x: keyof JsonObject, y: keyof JsonObject, down: number): Square["at"][] =>
    items.map(({ fields: { [x]: across, [y]: along } }) =>
      typeof across === "number" && typeof along === "number" ? [across, down * along] : null,
    );
  const [onAtlas, onStage] = [pairs("center_x", "center_y", 1), pairs("stage_position_x", "stage_position_y", -1)];
  return onAtlas.filter(Boolean).length >= onStage.filter(Boolean).length ? onAtlas : onStage;
}

async function findCurrentGrid(
  database: Database,
  { session_id, acquisition_uuid }: SessionView,
): Promise<string | undefined> {
  const { rows } = await sql<{ parent_uuid: string }>`
    select parent_uuid from ${sql.id(SCHEMA, "items")}
    where acquisition_uuid = ${acquisition_uuid} and kind = 'gridsquare' and coalesce(fields ->> 'gridsquare_id', uuid) = (
      select gridsquare_id from ${RESULTS} where session_id = ${session_id} and gridsquare_id is not null
      order by position desc limit 1)
    order by position desc limit 1`.execute(database);
  return rows[0]?.parent_uuid;
}

async function readQualities(database: Database, { session_id, policy }: SessionView): Promise<Map<string, Quality>> {
  const breaches = Object.entries(MEASURE_RULES).map(
    ([measure, { rule, badWhen }]) =>
      sql`measure = ${measure} and value ${sql.raw(badWhen === "above" ? ">" : "<")} ${policy[rule]}`,
  );
  const { rows } = await sql<Keyed<Quality>>`
    select gridsquare_id as id,
      (array_agg(value order by position desc) filter (where kind = 'gridsquare'))[1] as predicted,
      count(distinct micrograph_id) as micrographs,
      count(distinct micrograph_id) filter (where ${sql.join(breaches, sql` or `)}) as bad
    from ${RESULTS} where session_id = ${session_id} and gridsquare_id is not null
    group by gridsquare_id order by min(position)`.execute(database);
  return byId(rows);
}

/** Read from the instructions, in either dialect, so that a skip which a person sent shows too. A processed skip wins over later ones. */
async function readSkips(database: Database, sessionId: string): Promise<Map<string, Skip>> {
  const { rows } = await sql<Keyed<Skip>>`
    select distinct on (id) id, status, instruction_id, left(reason, 500) as reason from (
      select coalesce(square ->> 'gridsquare_id', square #>> '{}') as id, instruction_id, sequence_number,
        case when status = 'received' and finished_at is not null then 'processed' else status end as status,
        coalesce(square ->> 'skip_reason', payload ->> 'reason') as reason
      from ${INSTRUCTIONS}, jsonb_path_query(coalesce(payload -> 'gridsquares_to_skip', payload -> 'gridsquare_ids'), '$[*]') square
      where session_id = ${sessionId}
        and instruction_type in ('athena.control.skip_gridsquares', 'microscope.control.skip_gridsquares')
      union all
      select gridsquare_id, null, 0, 'observed', reason from ${DECISIONS}
      where session_id = ${sessionId} and action = 'skip_gridsquares' and instruction_id is null
    ) skips where id is not null order by id, status = 'processed' desc, sequence_number desc`.execute(database);
  return byId(rows);
}

function byId<Row>(rows: Keyed<Row>[]): Map<string, Row> {
  return new Map(rows.map(({ id, ...row }) => [id, row as Row]));
}
