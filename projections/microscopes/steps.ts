import { type InstructionEvent, OUTCOMES } from "#domain/microscopes/events.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type History, positionOf, timeOf } from "../rows.js";
import { instructions } from "./instructions.js";
import type { Step } from "./schemas.js";

export type StepRow = Step & { position: number; instruction_id: string };

export const steps = table<StepRow>()("instruction_steps", "position");

export function stepChange(event: RecordedEvent<InstructionEvent>): Change {
  const { body, actor, stamp } = event;
  return steps.insert({
    position: positionOf(event),
    instruction_id: body.instructionId,
    time: timeOf(event),
    actor,
    event_id: stamp.eventId,
    ...detailsOf(body),
  });
}

function detailsOf(event: InstructionEvent): Partial<StepRow> {
  switch (event.type) {
    case "InstructionQueued":
      return { step: event.awaitsApproval ? "awaiting_approval" : "queued" };
    case "InstructionApproved":
      return { step: "approved" };
    case "InstructionRejected":
      return { step: "rejected", reason: event.reason };
    case "InstructionCancelled":
      return { step: "cancelled", reason: event.reason };
    case "InstructionExpired":
      return { step: "expired" };
    case "InstructionDelivered":
      return { step: "delivered", attempt: event.attempt, connection_id: event.connectionId };
    case "AttemptTimedOut":
      return { step: "timed_out", attempt: event.attempt };
    case "InstructionAbandoned":
      return { step: "failed", reason: event.reason };
    case "InstructionReceived":
      return { step: "received", acknowledgement: "received", report: event.report };
    case "AcknowledgementNoted":
      return { step: "noted", acknowledgement: event.status, report: event.report };
    default:
      return { step: OUTCOMES[event.type], acknowledgement: OUTCOMES[event.type], report: event.report };
  }
}

export function listSteps(database: Database, instructionId: string): Promise<Step[]> {
  return database
    .withTables<{ instruction_steps: StepRow }>()
    .selectFrom("instruction_steps")
    .select(["step", "time", "actor", "event_id", "attempt", "connection_id", "reason", "acknowledgement", "report"])
    .where("instruction_id", "=", instructionId)
    .orderBy("position")
    .execute();
}

/** Its steps name its events, so that the rest of a long session need not be read. */
export function historyOfInstruction(instructionId: string): History {
  return {
    tables: [instructions],
    async positions(database) {
      const rows = await database
        .withTables<{ instruction_steps: StepRow }>()
        .selectFrom("instruction_steps")
        .select("position")
        .where("instruction_id", "=", instructionId)
        .execute();
      return rows.map(({ position }) => position);
    },
  };
}
