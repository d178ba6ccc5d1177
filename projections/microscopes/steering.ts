import type { JsonObject } from "#domain/json.js";
import type { Result, SteeringEvent } from "#domain/microscopes/steering/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import type { DecisionView, TracedMessage } from "./schemas.js";

export type ResultRow = Omit<TracedMessage, "triggered"> & { position: number; session_id: string };
export type DecisionRow = Omit<DecisionView, "values"> & { position: number; rule_values: JsonObject };

export const results = table<ResultRow>()("results", "position");
export const decisions = table<DecisionRow>()("decisions", "decision_id");

export function steeringChange(event: RecordedEvent<SteeringEvent>): Change {
  const { body } = event;
  const [position, session_id] = [positionOf(event), event.stream.entityId];
  if (body.type === "ResultRecorded") {
    const { result, message } = body;
    return results.insert({
      position,
      session_id,
      message_id: result.messageId,
      kind: result.kind,
      gridsquare_id: result.gridsquareId,
      message,
      received_at: timeOf(event),
      event_id: event.stamp.eventId,
      ...measurementOf(result),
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
