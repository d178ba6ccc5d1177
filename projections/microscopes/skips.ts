import { sql } from "kysely";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { Skip } from "./console/schemas.js";

export type SquareSkip = Skip & { id: string; grid_id: string | null };

const [INSTRUCTIONS, DECISIONS, TAKEN_BACK] = ["instructions", "decisions", "taken_back_skips"].map((name) =>
  sql.id(SCHEMA, name),
);

/**
 * The skip that counts for each square. They are read from the instructions, in either dialect, so that a person's shows
 * too. A processed skip wins over later ones, and one that was taken back stands until the microscope has been told.
 */
export async function readSkips(database: Database, sessionId: string): Promise<SquareSkip[]> {
  const { rows } = await sql<SquareSkip>`
    select distinct on (grid_id, id) id, grid_id, instruction_id, left(reason, 500) as reason,
      case when is_taken_back then 'taken_back' else status end as status
    from (
      select skips.*, exists (
        select from ${TAKEN_BACK} back left join ${INSTRUCTIONS} told using (instruction_id)
        where back.session_id = ${sessionId} and back.gridsquare_id = skips.id and back.taken_back_at >= skips.made_at
          and coalesce(back.grid_id = skips.grid_id, true) and coalesce(told.status = 'processed', true)
      ) as is_taken_back
      from (
        select coalesce(square ->> 'gridsquare_id', square #>> '{}') as id, payload ->> 'grid_id' as grid_id,
          instruction_id, sequence_number, created_at as made_at,
          case when status = 'received' and finished_at is not null then 'processed' else status end as status,
          coalesce(square ->> 'skip_reason', payload ->> 'reason') as reason
        from ${INSTRUCTIONS}, jsonb_path_query(coalesce(payload -> 'gridsquares_to_skip', payload -> 'gridsquare_ids'), '$[*]') square
        where session_id = ${sessionId}
          and instruction_type in ('athena.control.skip_gridsquares', 'microscope.control.skip_gridsquares')
        union all
        select gridsquare_id, grid_id, null, 0, decided_at, 'observed', reason from ${DECISIONS}
        where session_id = ${sessionId} and action = 'skip_gridsquares' and instruction_id is null
      ) skips where id is not null
    ) judged order by grid_id, id, is_taken_back, status = 'processed' desc, sequence_number desc`.execute(database);
  return rows;
}
