// Makes the frames of SmartEM's stream for its web page from the read models.

import { sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { Infer } from "#infra/input/schema.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { frameEncoder } from "#infra/sse/frame-schemas.js";
import type { FRONTEND_FRAMES, FrontendEvent } from "./frontend-schemas.js";
import { IS_NOT_DELETED } from "./items.js";
import { readFigures } from "./micrograph-figures.js";
import { isAcquisitionIn, isSessionIn } from "./scope.js";
import { smartemStatus } from "./smartem-views.js";

/** With no acquisition named, of the latest. */
const MAX_ACQUISITIONS = 5;

export const frontendFrames = frameEncoder<typeof FRONTEND_FRAMES>();

export interface FrontendFilter {
  agentId?: string;
  acquisitionUuid?: string;
  scope?: Scope;
  /** The positions between which things have happened: the first is not included. */
  span: [after: number, upTo: number];
}

type Data<Event extends FrontendEvent> = Infer<(typeof FRONTEND_FRAMES)[Event]>;
const table = (name: string) => sql.id(SCHEMA, name);
const is = (column: string, wanted: string | undefined) =>
  wanted === undefined ? sql`true` : sql`${sql.ref(column)} = ${wanted}`;
const isIn = ([after, upTo]: FrontendFilter["span"]) => sql`position > ${after} and position <= ${upTo}`;

const QUERIES: { [Event in FrontendEvent]: (filter: FrontendFilter) => ReturnType<typeof sql<Data<Event>>> } = {
  "agent.status": ({ agentId, scope }) => sql`
    select agent_id, session_id, acquisition_uuid, connection_count,
      case when connection_count > 0 then 'online' else 'offline' end as status
    from (select distinct on (agent_id) * from ${table("sessions")} where ${is("agent_id", agentId)} and ${isSessionIn(scope)}
      order by agent_id, position desc) latest,
      lateral (select count(*) as connection_count from ${table("connections")}
        where session_id = latest.session_id and disconnected_at is null) open`,

  "acquisition.progress": ({ acquisitionUuid, scope }) => sql`
    select uuid as acquisition_uuid, coalesce(fields ->> 'status', 'planned') as status, counts.*
    from (select * from ${table("items")} where kind = 'acquisition' and ${is("uuid", acquisitionUuid)} and ${isAcquisitionIn(scope)}
      and key not in (select key from ${table("deleted_items")}) order by position desc limit ${MAX_ACQUISITIONS}) latest,
      lateral (select ${sql.join(["grid", "gridsquare", "foilhole", "micrograph"].map((kind) => sql`count(*) filter (where kind = ${kind}) as ${sql.id(`${kind}_count`)}`))}
        from ${table("items")} items where acquisition_uuid = latest.uuid and ${IS_NOT_DELETED}) counts`,

  "instruction.lifecycle": ({ agentId, scope, span }) => sql`
    select instruction_id, agent_id, session_id, instruction_type, ${smartemStatus} as status, created_at,
      delivered_at as sent_at, acknowledged.*
    from ${table("instructions")} instructions left join lateral (
      select time as acknowledged_at, acknowledgement as ack_status from ${table("instruction_steps")}
      where instruction_id = instructions.instruction_id and acknowledgement is not null order by position desc limit 1
    ) acknowledged on true
    where instruction_id in (select instruction_id from ${table("instruction_steps")} where ${isIn(span)}) and ${is("agent_id", agentId)}
      and ${isSessionIn(scope)}
    order by created_at, sequence_number`,

  "processing.metric": ({ acquisitionUuid, scope, span }) => sql`
    select uuid as micrograph_uuid, parent_uuid as foilhole_uuid from ${table("items")}
    where key in (${sql.join(
      ["results", "parked_results"].map(
        (name) => sql`select 'micrograph/' || micrograph_id from ${table(name)} where ${isIn(span)}`,
      ),
      sql` union `,
    )})
      and ${is("acquisition_uuid", acquisitionUuid)} and ${isAcquisitionIn(scope)} order by position, number`,

  "agent.log": ({ agentId, scope, span }) => sql`
    select agent_id, session_id, timestamp, level, coalesce(logger_name, '') as logger_name, message
    from ${table("agent_logs")} where ${isIn(span)} and ${is("agent_id", agentId)} and ${isSessionIn(scope)}
    order by position`,
};

/** `agent.status` and `acquisition.progress` say how things stand, whatever the span. */
export async function readFrontendFrames(
  database: Database,
  event: FrontendEvent,
  filter: FrontendFilter,
): Promise<string[]> {
  const rows: Data<FrontendEvent>[] = (await QUERIES[event](filter).execute(database)).rows;
  const uuidOf = (row: Data<FrontendEvent>): string => ("micrograph_uuid" in row ? row.micrograph_uuid : "");
  const figures = event === "processing.metric" ? await readFigures(database, rows.map(uuidOf)) : undefined;
  return rows.map((row) => frontendFrames.frame(event, { ...row, ...figures?.get(uuidOf(row)) }));
}
