import { sql } from "kysely";
import { keyOf } from "#domain/microscopes/intake/items.js";
import type { Database } from "#infra/postgres/database.js";
import { SCHEMA } from "#infra/postgres/database.js";
import type { ItemRow } from "../items.js";
import { IS_NOT_DELETED, listItems } from "../items.js";
import type { SessionView } from "../schemas.js";
import type { SquareDetail } from "./schemas.js";

const MAX_HOLES = 5000;

const flagOf = (value: unknown): boolean | null => (typeof value === "boolean" ? value : null);

/** Undefined unless the square belongs to the session's acquisition. */
export async function readSquare(
  database: Database,
  { session_id, acquisition_uuid }: SessionView,
  uuid: string,
): Promise<SquareDetail | undefined> {
  const square = await database
    .withTables<{ items: ItemRow }>()
    .selectFrom("items")
    .select(["fields", "parent_uuid"])
    .where("key", "=", keyOf({ kind: "gridsquare", uuid }))
    .where("acquisition_uuid", "=", acquisition_uuid ?? "")
    .executeTakeFirst();
  if (!square) return undefined;
  const { state, selected, unusable, gridsquare_id } = square.fields;
  const holes = await listItems(database, { kind: "foilhole", parentUuids: [uuid], limit: MAX_HOLES });
  const exposures = await sql<{ uuid: string; count: number }>`
    select parent_uuid as uuid, count(*) from ${sql.id(SCHEMA, "items")}
    where kind = 'micrograph' and parent_uuid = any(${holes.map((hole) => hole.uuid)}) and ${IS_NOT_DELETED}
    group by 1`.execute(database);
  const verdicts = await sql<{ id: string; measured: number; bad: number }>`
    select foilhole_id as id, count(*) as measured, count(*) filter (where not is_good) as bad
    from ${sql.id(SCHEMA, "micrograph_verdicts")}
    where session_id = ${session_id} and gridsquare_id = ${String(gridsquare_id ?? uuid)}
      and coalesce(grid_id = ${square.parent_uuid}, true)
    group by 1`.execute(database);
  const exposuresOf = new Map(exposures.rows.map((row) => [row.uuid, row.count]));
  const verdictOf = new Map(verdicts.rows.map((row) => [row.id, row]));
  return {
    state: state === undefined || state === null ? null : String(state),
    is_selected: flagOf(selected),
    is_unusable: flagOf(unusable),
    holes: holes.map(({ uuid: own, fields }) => {
      const id = String(fields.foilhole_id ?? own);
      const { measured = 0, bad = 0 } = verdictOf.get(id) ?? {};
      return {
        ...{ id, measured, bad, exposures: exposuresOf.get(own) ?? 0 },
        is_selected: flagOf(fields.selected),
        is_near_grid_bar: fields.is_near_grid_bar === true,
        quality: typeof fields.quality === "number" ? fields.quality : null,
      };
    }),
  };
}
