// SmartEM shows what a pipeline has measured as fields of the micrograph.
import { sql } from "kysely";
import type { JsonObject } from "#domain/json.js";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import type { StoredItem } from "./items.js";

/** Each field, and where a message in an envelope has it. A flat message has it under its own name. */
const PLACES = {
  total_motion: "processing_results,total_motion",
  average_motion: "processing_results,average_motion",
  ctf_max_resolution_estimate: "ctf_results,resolution_estimate",
  number_of_particles_picked: "picking_results,particles_picked",
  number_of_particles_selected: "selection_results,selected_particles",
  number_of_particles_rejected: "selection_results,rejected_particles",
};
export type Figures = Partial<Record<keyof typeof PLACES, number>>;

/** By micrograph, from the results that count and those that are parked. */
export async function readFigures(database: Database, uuids: string[]): Promise<Map<string, Figures>> {
  const messagesIn = (table: string) =>
    sql`select position, micrograph_id, message from ${sql.id(SCHEMA, table)} where micrograph_id = any(${uuids})`;
  const { rows } = await sql<{ uuid: string; figures: Figures }>`
    select micrograph_id as uuid, jsonb_object_agg(name, figure order by position) as figures
    from (${messagesIn("results")} union all ${messagesIn("parked_results")}) messages,
      jsonb_each_text(${JSON.stringify(PLACES)}::jsonb) field (name, place),
      coalesce(message -> name, message -> 'payload' #> string_to_array(place, ',')) figure
    where jsonb_typeof(figure) = 'number' group by 1`.execute(database);
  return new Map(rows.map(({ uuid, figures }) => [uuid, figures]));
}

export async function withFigures(database: Database, items: StoredItem[]): Promise<StoredItem[]> {
  const uuids = items.filter(({ kind }) => kind === "micrograph").map(({ uuid }) => uuid);
  if (uuids.length === 0) return items;
  const figures = await readFigures(database, uuids);
  return items.map((item) => ({ ...item, fields: { ...item.fields, ...(figures.get(item.uuid) as JsonObject) } }));
}
