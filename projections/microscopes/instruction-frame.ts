import type { InstructionDelivered, InstructionQueued } from "#domain/microscopes/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { frameEncoder } from "#infra/sse/frame-schemas.js";
import { timeOf } from "../rows.js";
import type { AGENT_FRAMES } from "./schemas.js";

export const agentFrames = frameEncoder<typeof AGENT_FRAMES>();

export function instructionFrame(
  queued: RecordedEvent<InstructionQueued>,
  delivered: RecordedEvent<InstructionDelivered>,
): string {
  const { body } = queued;
  const fields = {
    version: "1.0" as const,
    timestamp: timeOf(delivered),
    attempt: delivered.body.attempt,
    instruction_id: body.instructionId,
    agent_id: body.agentId,
    session_id: queued.stream.entityId,
    instruction_type: body.instructionType,
    payload: body.payload,
    sequence_number: body.sequenceNumber,
    priority: body.priority,
    created_at: timeOf(queued),
    expires_at: body.expiresAt,
    metadata: body.metadata,
  };
  return agentFrames.typedFrame("instruction", fields, delivered.cursor);
}
