import { sql } from "kysely";
import type { JsonObject } from "#domain/json.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { findPictures, listItems, type StoredItem } from "../items.js";
import type { SessionView } from "../schemas.js";
import { readSkips } from "../skips.js";
import type { Atlas, Picture, Skip, Square } from "./schemas.js";

const MAX_SQUARES = 5000;
const MAX_GRIDS = 200;

type Quality = Pick<Square, "predicted" | "micrographs" | "bad">;
type Keyed<Row> = Row & { id: string };

const RESULTS = sql.id(SCHEMA, "results");

/** By default shows the grid of the latest result. If no grid was reported, shows the squares that results name. */
export async function readAtlas(database: Database, session: SessionView, gridUuid?: string): Promise<Atlas> {
  const { session_id: sessionId, acquisition_uuid: acquisitionUuid } = session;
  const grids = acquisitionUuid ? await listItems(database, { kind: "grid", acquisitionUuid, limit: MAX_GRIDS }) : [];
  const wanted = gridUuid ?? (grids.length > 1 ? await findCurrentGrid(database, sessionId) : undefined);
  const grid = grids.find(({ uuid }) => uuid === wanted) ?? grids.at(-1);
  const items = grid
    ? await listItems(database, { kind: "gridsquare", parentUuids: [grid.uuid], limit: MAX_SQUARES })
    : [];
  const gridId = grids.length > 1 ? grid?.uuid : undefined;
  const qualities = await readQualities(database, sessionId, gridId);
  const ownSkips = (await readSkips(database, sessionId)).filter(
    ({ grid_id }) => !grid_id || !gridId || grid_id === gridId,
  );
  const skips = byId<Skip>(ownSkips.map(({ grid_id: _, ...skip }) => skip));
  const centres = centresOf(items);
  const [[picture = null], pictures] = [
    await picturesOf(database, grid ? [grid] : []),
    await picturesOf(database, items),
  ];
  const ids = items.length > 0 ? items.map(idOf) : [...new Set([...qualities.keys(), ...skips.keys()])];
  return {
    grids: grids.map(({ uuid, fields }) => ({ uuid, name: typeof fields.name === "string" ? fields.name : uuid })),
    grid: grid?.uuid ?? null,
    picture,
    squares: ids.slice(0, MAX_SQUARES).map((id, index) => ({
      id,
      at: centres[index] ?? null,
      ...(qualities.get(id) ?? { predicted: null, micrographs: 0, bad: 0 }),
      skip: skips.get(id) ?? null,
      picture: pictures[index] ?? null,
      uuid: items[index]?.uuid ?? null,
    })),
  };
}

async function picturesOf(database: Database, items: StoredItem[]): Promise<(Picture | null)[]> {
  const uuids = items.map(({ uuid }) => uuid);
  const found = items[0] && (await findPictures(database, items[0].kind, uuids));
  return uuids.map((uuid) => {
    const sha256 = found?.get(uuid);
    return sha256 ? { uuid, sha256 } : null;
  });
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

async function findCurrentGrid(database: Database, sessionId: string): Promise<string | undefined> {
  const { rows } = await sql<{ grid_id: string }>`
    select grid_id from ${RESULTS} where session_id = ${sessionId} and grid_id is not null and gridsquare_id is not null
    order by position desc limit 1`.execute(database);
  return rows[0]?.grid_id;
}

/** A result that names no grid counts for each. A square's prediction is the mean of each model's latest. */
async function readQualities(
  database: Database,
  sessionId: string,
  gridId: string | undefined,
): Promise<Map<string, Quality>> {
  const isOwn = sql`session_id = ${sessionId} and gridsquare_id is not null and coalesce(grid_id = ${gridId ?? null}, true)`;
  const { rows } = await sql<Keyed<Quality>>`
    select gridsquare_id as id, predicted, coalesce(micrographs, 0) as micrographs, coalesce(bad, 0) as bad
    from (select gridsquare_id, min(position) as position from ${RESULTS} where ${isOwn} group by 1) named
    left join (
      select gridsquare_id, count(*) as micrographs, count(*) filter (where not is_good) as bad
      from ${sql.id(SCHEMA, "micrograph_verdicts")} where ${isOwn} group by 1
    ) measured using (gridsquare_id)
    left join (
      select gridsquare_id, avg(value) as predicted from (
        select distinct on (gridsquare_id, model, metric) gridsquare_id, value from ${sql.id(SCHEMA, "predictions")}
        where ${isOwn} and foilhole_id is null order by gridsquare_id, model, metric, position desc
      ) latest group by 1
    ) said using (gridsquare_id)
    order by position`.execute(database);
  return byId(rows);
}

function byId<Row>(rows: Keyed<Row>[]): Map<string, Row> {
  return new Map(rows.map(({ id, ...row }) => [id, row as Row]));
}
