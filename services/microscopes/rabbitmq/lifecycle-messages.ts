import type { JsonObject } from "#domain/json.js";
import { OUTCOMES, type SessionEvent } from "#domain/microscopes/events.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { timeOf } from "#projections/rows.js";
import type { MicroscopeServices } from "../services.js";

export interface LifecycleMessage extends JsonObject {
  event_type: string;
  message_id: string;
}

/** What RabbitMQ is told of an event, if anything. It is the same however often it is asked for. */
export async function lifecycleMessageOf(
  event: RecordedEvent,
  { sessions, instructions }: MicroscopeServices,
): Promise<LifecycleMessage | undefined> {
  const body = event.body as SessionEvent;
  if (event.stream.kind !== sessionAggregate.kind || !("instructionId" in body) || !body.instructionId)
    return undefined;
  const { instructionId } = body;
  const message = async (verb: string, fields: JsonObject): Promise<LifecycleMessage> => ({
    event_type: `agent.instruction.${verb}`,
    message_id: event.stamp.eventId,
    timestamp: timeOf(event),
    instruction_id: instructionId,
    session_id: event.stream.entityId,
    agent_id: (await sessions.get(event.stream.entityId)).agentId,
    ...fields,
  });
  const updated = (status: string, fields?: JsonObject) =>
    message("updated", { status, acknowledged_at: null, ...fields });

  switch (body.type) {
    case "InstructionQueued":
      return message("created", {
        instruction_type: body.instructionType,
        payload: body.decisionId ? (await instructions.creationOf(instructionId)).body.payload : body.payload,
        sequence_number: body.sequenceNumber,
        priority: body.priority,
        expires_at: body.expiresAt,
        instruction_metadata: body.metadata,
        status: body.awaitsApproval ? "awaiting_approval" : "queued",
      });
    case "InstructionApproved":
      return updated("queued");
    case "InstructionDelivered":
      return updated("delivered", { attempt: body.attempt });
    case "InstructionReceived":
      return updated("received", { acknowledged_at: timeOf(event) });
    case "InstructionProcessed":
    case "InstructionFailed":
    case "InstructionDeclined":
      return updated(OUTCOMES[body.type], { acknowledged_at: timeOf(event) });
    case "InstructionAbandoned":
      return updated("failed", { reason: body.reason });
    case "InstructionRejected":
    case "InstructionCancelled":
      return updated("cancelled", { reason: body.reason });
    case "InstructionExpired":
      return message("expired", {
        expires_at: (await instructions.creationOf(instructionId)).body.expiresAt,
        retry_count: Math.max(0, body.attempts - 1),
      });
    default:
      return undefined;
  }
}
