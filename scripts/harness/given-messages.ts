import type { JsonObject } from "#domain/json.js";
import type { Api, TestSession } from "./api.js";
import { until } from "./testing.js";

/** SmartEM's flat messages, which have no `message_id`. The values are made up. */
export function prediction({ sessionId }: TestSession, square: string, score: number): JsonObject {
  return {
    event_type: "gridsquare.model_prediction",
    session_id: sessionId,
    gridsquare_uuid: square,
    prediction_model_name: "made-up",
    prediction_value: score,
  };
}

export function threshold({ sessionId }: TestSession, value: number): JsonObject {
  return { event_type: "grid.model_parameter_update", session_id: sessionId, key: "quality_threshold", value };
}

export function created({ sessionId, agentId }: TestSession, instructionId: string, more: JsonObject = {}): JsonObject {
  return {
    event_type: "agent.instruction.created",
    instruction_id: instructionId,
    session_id: sessionId,
    agent_id: agentId,
    instruction_type: "test",
    payload: {},
    ...more,
  };
}

/** The messages that the log holds for a session, once there are at least this many. */
export function recorded(server: Api, { sessionId }: TestSession, least: number): Promise<unknown[]> {
  return until(
    `${least} results are recorded`,
    async () => {
      const path = `/events?stream=session/${sessionId}&type=ResultRecorded&limit=1000`;
      const events = await server.all<{ data: { message: unknown } }>(path);
      return events.length >= least ? events.map(({ data }) => data.message) : undefined;
    },
    90_000,
  );
}
