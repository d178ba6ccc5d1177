import type { JsonObject } from "#domain/json.js";
import type { ParkingEvent } from "#domain/microscopes/parking.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { positionOf, timeOf } from "../rows.js";
import { groupMembers, predictionChanges, predictions } from "./predictions.js";

interface ParkedRow {
  position: number;
  parked_id: string;
  kind: string;
  grid_id: string | null;
  micrograph_id: string | null;
  message: JsonObject;
  parked_at: string;
}

export const parkedResults = table<ParkedRow>()("parked_results", "position");

export function parkingChanges(event: RecordedEvent<ParkingEvent>): Change[] {
  const { body } = event;
  const parked_id = body.parkedId;
  if (body.type !== "ResultParked")
    return [
      parkedResults.removeWhere("parked_id", parked_id),
      predictions.removeWhere("parked_id", parked_id),
      groupMembers.removeWhere("parked_id", parked_id),
    ];
  const { result, message } = body;
  const row = parkedResults.insert({
    position: positionOf(event),
    parked_id,
    kind: result.kind,
    grid_id: result.gridId,
    micrograph_id: result.kind === "micrograph" ? result.micrographId : undefined,
    message,
    parked_at: timeOf(event),
  });
  return [row, ...predictionChanges(event, result, { parked_id })];
}
