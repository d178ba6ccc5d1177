// A row for each square or hole that a model has predicted, whether or not its message has found a session yet.
import type { Result } from "#domain/microscopes/steering/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import { positionOf, timeOf } from "../rows.js";

/** The ids are the instrument's own. While the message is parked they are as it gave them. */
interface Target {
  grid_id: string | null;
  gridsquare_id: string | null;
  foilhole_id: string | null;
  group_id: string | null;
}

interface Whose {
  key: string;
  position: number;
  session_id: string | null;
  parked_id: string | null;
}

export interface PredictionRow extends Whose, Target {
  message_id: string;
  model: string | null;
  metric: string | null;
  model_version: string | null;
  value: number;
  predicted_at: string;
}

export const predictions = table<PredictionRow>()("predictions", "key");
export const groupMembers = table<Whose & Target>()("group_members", "key");

export function predictionChanges(event: RecordedEvent, result: Result, holder: Partial<Whose>): Change[] {
  const position = positionOf(event);
  const rowAt = (index: number) => ({ ...holder, key: `${position}/${index}`, position, grid_id: result.gridId });
  const holes = ("holes" in result ? result.holes : []).map((hole, index) => ({
    ...rowAt(index),
    gridsquare_id: hole.gridsquareId ?? result.gridsquareId,
    foilhole_id: hole.foilholeId,
  }));
  if (result.kind === "group") return holes.map((hole) => groupMembers.insert({ ...hole, group_id: result.groupId }));
  if (result.kind !== "gridsquare" && result.kind !== "foilholes" && result.kind !== "group_prediction") return [];
  const { messageId: message_id, model, metric, modelVersion: model_version } = result;
  const said = { message_id, model, metric, model_version, predicted_at: timeOf(event) };
  if (result.kind === "foilholes")
    return holes.map((hole, index) => predictions.insert({ ...hole, ...said, value: result.holes[index]?.score }));
  const target = result.kind === "gridsquare" ? { gridsquare_id: result.gridsquareId } : { group_id: result.groupId };
  return [predictions.insert({ ...rowAt(0), ...said, ...target, value: result.score })];
}
