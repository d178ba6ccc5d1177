// What models have said of an acquisition's squares and holes, also in messages that are still parked.
import { sql } from "kysely";
import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { listItems, type StoredItem } from "./items.js";
import type { LatentPlace, Prediction, PredictionTotals } from "./prediction-schemas.js";
import type { PredictionRow } from "./predictions.js";

/** Of items, and of the latest predictions, that one answer is made from. */
export const MAX_PREDICTED = 100_000;

const [PREDICTIONS, TARGETS] = ["predictions", "target_predictions"].map((name) => sql.id(SCHEMA, name));
type Row = Pick<PredictionRow, "position" | "model" | "metric" | "value" | "predicted_at">;

/** Squares of one grid, and those of their holes that are asked for. */
export interface Targets {
  gridUuid: string;
  squares: StoredItem[];
  holes: StoredItem[];
}

export async function targetsIn(database: Database, item: StoredItem, withHoles: boolean): Promise<Targets> {
  const childrenOf = (kind: StoredItem["kind"], parents: StoredItem[]): Promise<StoredItem[]> =>
    listItems(database, { kind, parentUuids: parents.map(({ uuid }) => uuid), limit: MAX_PREDICTED });
  const squares = item.kind === "grid" ? await childrenOf("gridsquare", [item]) : [item];
  const holes = withHoles ? await childrenOf("foilhole", squares) : [];
  return { gridUuid: item.within.grid ?? item.uuid, squares, holes };
}

function viewOf(row: Row, { kind, uuid }: Pick<StoredItem, "kind" | "uuid">): Prediction {
  return {
    id: row.position,
    prediction_model_name: row.model ?? "",
    metric_name: row.metric,
    value: row.value,
    timestamp: row.predicted_at,
    gridsquare_uuid: kind === "gridsquare" ? uuid : null,
    foilhole_uuid: kind === "foilhole" ? uuid : null,
  };
}

/** Oldest first. A message that has a session holds the microscope's ids, and one that is parked the uuids. */
export async function listPredictions(
  database: Database,
  { gridUuid, squares, holes }: Targets,
): Promise<Prediction[]> {
  const ids = new Map(squares.map(({ uuid, fields }) => [uuid, String(fields.gridsquare_id)]));
  const targets = [...squares, ...holes].map(({ kind, uuid, within, fields }) => ({
    kind,
    uuid,
    square_id: ids.get(within.gridsquare ?? uuid),
    hole_id: kind === "foilhole" ? String(fields.foilhole_id) : "",
  }));
  const { rows } = await sql<Row & Pick<StoredItem, "kind" | "uuid">>`
    with target as (
      select * from jsonb_to_recordset(${JSON.stringify(targets)}::jsonb) as given (kind text, uuid text, square_id text, hole_id text)
    )
    select kind, uuid, position, model, metric, value, predicted_at
    from ${TARGETS} join target on gridsquare_id = square_id and coalesce(foilhole_id, '') = hole_id
    where session_id is not null and grid_id = ${gridUuid}
    union all
    select kind, uuid, position, model, metric, value, predicted_at
    from ${TARGETS} join target on coalesce(foilhole_id, gridsquare_id) = uuid and (foilhole_id is null) = (hole_id = '')
    where session_id is null
    order by position desc limit ${MAX_PREDICTED}`.execute(database);
  return rows.reverse().map((row) => viewOf(row, row));
}

export async function findPrediction(
  database: Database,
  messageId: string,
  item: StoredItem,
): Promise<Prediction | undefined> {
  const { rows } = await sql<Row>`
    select position, model, metric, value, predicted_at from ${PREDICTIONS} where message_id = ${messageId}
    order by position desc limit 1`.execute(database);
  return rows[0] && viewOf(rows[0], item);
}

export async function sumUpPredictions(database: Database): Promise<PredictionTotals> {
  const { rows } = await sql<PredictionTotals>`
    select count(*) as total_predictions, avg(value) as average_quality, min(value) as min_quality, max(value) as max_quality
    from ${PREDICTIONS}`.execute(database);
  return rows[0] as PredictionTotals;
}

/** A model sends these as parameters of the grid: `x` and `y` in the group `coordinates:UUID`, and `UUID` in `cluster_indices`. */
export async function readLatentPlaces(
  database: Database,
  gridUuid: string,
  model: string,
  items: StoredItem[],
): Promise<Map<string, LatentPlace>> {
  const messagesIn = (table: string) =>
    sql`select position, message from ${sql.id(SCHEMA, table)} where kind = 'parameters' and grid_id = ${gridUuid}`;
  const { rows } = await sql<{ name: string; value: number }>`
    select (message ->> 'group') || ' ' || (message ->> 'key') as name, message -> 'value' as value
    from (${messagesIn("results")} union all ${messagesIn("parked_results")}) messages
    where message ->> 'prediction_model_name' = ${model} and jsonb_typeof(message -> 'value') = 'number'
    order by position`.execute(database);
  const values = new Map(rows.map(({ name, value }) => [name, value]));
  const places = items.flatMap(({ kind, uuid }): [string, LatentPlace][] => {
    const [x = null, y = null] = ["x", "y"].map((axis) => values.get(`coordinates:${uuid} ${axis}`));
    const index = values.get(`cluster_indices ${uuid}`);
    if ((x ?? y ?? index) === undefined) return [];
    return [[uuid, { [`${kind}_uuid`]: uuid, x, y, index: index === undefined ? null : Math.round(index) }]];
  });
  return new Map(places);
}
