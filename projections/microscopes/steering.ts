import { sql } from "kysely";
import type { JsonObject } from "#domain/json.js";
import type { Result, SteeringEvent } from "#domain/microscopes/steering/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { formatTime } from "#infra/input/time.js";
import { type Change, type Derivation, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { DecisionView, TracedMessage } from "./schemas.js";

export type ResultRow = Omit<TracedMessage, "triggered"> & { position: number; session_id: string };
export type DecisionRow = Omit<DecisionView, "values"> & { position: number; rule_values: JsonObject };

interface TakenBackRow {
  position: number;
  session_id: string;
  grid_id: string | null;
  gridsquare_id: string;
  instruction_id: string | null;
  taken_back_at: string;
}

export const results = table<ResultRow>()("results", "position");
export const decisions = table<DecisionRow>()("decisions", "decision_id");

export const takenBackSkips = table<TakenBackRow>()("taken_back_skips", "position");

/** A provisional value that was corrected never counted. */
const dropCorrected: Derivation = (schema, positions) => sql`
  delete from ${sql.id(schema, results.name)} older using ${sql.id(schema, results.name)} newer
  where newer.position = any(${positions}) and older.position < newer.position and older.session_id = newer.session_id
    and older.micrograph_id = newer.micrograph_id and older.measure = newer.measure`;

export function steeringChanges(event: RecordedEvent<SteeringEvent>): Change[] {
  const { body } = event;
  const corrects =
    body.type === "ResultRecorded" && body.result.kind === "micrograph" && body.result.corrects !== undefined;
  return [rowOf(event), ...(corrects ? [results.derive(positionOf(event), dropCorrected)] : [])];
}

function rowOf(event: RecordedEvent<SteeringEvent>): Change {
  const { body } = event;
  const [position, session_id] = [positionOf(event), event.stream.entityId];
  if (body.type === "ResultRecorded") {
    const { result, message } = body;
    return results.insert({
      position,
      session_id,
      message_id: result.messageId,
      kind: result.kind,
      grid_id: result.gridId,
      gridsquare_id: result.gridsquareId,
      message,
      received_at: timeOf(event),
      event_id: event.stamp.eventId,
      ...measurementOf(result),
    });
  }
  if (body.type === "SkipTakenBack") {
    const { gridId: grid_id, gridsquareId: gridsquare_id, includedBy: instruction_id } = body;
    return takenBackSkips.insert({
      position,
      session_id,
      grid_id,
      gridsquare_id,
      instruction_id,
      taken_back_at: timeOf(event),
    });
  }
  return decisions.insert({
    position,
    session_id,
    decision_id: body.decisionId,
    message_id: body.messageId,
    instruction_id: body.instructionId,
    mode: body.mode,
    action: body.action.kind,
    gridsquare_id: "gridsquareId" in body.action ? body.action.gridsquareId : undefined,
    grid_id: body.gridId,
    rule: body.rule,
    threshold: body.threshold,
    rule_values: body.values,
    reason: body.reason,
    decided_at: timeOf(event),
  });
}

function measurementOf(result: Result): Partial<ResultRow> {
  if (result.kind === "gridsquare") return { measure: "quality_score", value: result.score };
  if (result.kind !== "micrograph") return {};
  return {
    micrograph_id: result.micrographId,
    foilhole_id: result.foilholeId,
    measure: result.measure,
    value: result.value,
    acquired_at: result.acquiredAtMs === undefined ? undefined : formatTime(result.acquiredAtMs),
  };
}

export function decisionView({ position: _, rule_values, ...row }: DecisionRow): DecisionView {
  return { ...row, values: rule_values };
}

export async function listDecisions(
  database: Database,
  sessionId: string,
  page: PageRequest,
): Promise<Page<DecisionView>> {
  const query = database
    .withTables<{ decisions: DecisionRow }>()
    .selectFrom("decisions")
    .selectAll()
    .where("session_id", "=", sessionId);
  const { items, next } = await pageBy("position", query, page);
  return { items: items.map(decisionView), next };
}
