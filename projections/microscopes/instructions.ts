import type { JsonObject } from "#domain/json.js";
import {
  INSTRUCTION_STATUSES,
  type InstructionEvent,
  type InstructionStatus,
  OUTCOMES,
} from "#domain/microscopes/events.js";
import { storedOrderIn } from "#domain/microscopes/steering/payloads.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { sizeOf } from "#infra/input/json.js";
import { type Change, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type Page, type PageRequest, pageBy, timeOf } from "../rows.js";
import type { InstructionCounts, InstructionView } from "./schemas.js";

export type InstructionRow = InstructionView & { size_bytes: number };

export const instructions = table<InstructionRow>()("instructions", "instruction_id");

export function instructionChanges(event: RecordedEvent<InstructionEvent>): Change[] {
  const { body } = event;
  const time = timeOf(event);
  const update = (values: Partial<InstructionRow>): Change[] => [instructions.update(body.instructionId, values)];
  switch (body.type) {
    case "InstructionQueued":
      return [
        instructions.insert({
          instruction_id: body.instructionId,
          session_id: event.stream.entityId,
          agent_id: body.agentId,
          sequence_number: body.sequenceNumber,
          instruction_type: body.instructionType,
          payload: body.payload,
          priority: body.priority,
          metadata: body.metadata,
          status: body.awaitsApproval ? "awaiting_approval" : "queued",
          attempt: 0,
          created_at: time,
          expires_at: body.expiresAt,
          created_by: event.actor,
          correlation_id: event.stamp.correlationId,
          decision_id: body.decisionId,
          resend_of: body.resendOf,
          size_bytes:
            (storedOrderIn(body.payload, body.decisionId)?.size_bytes ?? sizeOf(body.payload)) + sizeOf(body.metadata),
        }),
      ];
    case "InstructionApproved":
      return update({ status: "queued" });
    case "InstructionDelivered":
      return update({
        status: "delivered",
        attempt: body.attempt,
        delivered_at: body.attempt === 1 ? time : undefined,
      });
    case "InstructionReceived":
      return update({ status: "received", received_at: time, finished_at: body.completes ? time : undefined });
    case "InstructionProcessed":
    case "InstructionFailed":
    case "InstructionDeclined":
      return update({ status: OUTCOMES[body.type], finished_at: time, reason: null, ...reportColumns(body.report) });
    case "InstructionAbandoned":
      return update({ status: "failed", finished_at: time, reason: body.reason });
    case "InstructionRejected":
    case "InstructionCancelled":
      return update({ status: "cancelled", finished_at: time, reason: body.reason });
    case "InstructionExpired":
      return update({ status: "expired", finished_at: time });
    default:
      return [];
  }
}

function reportColumns({ result = null, error_message, processing_time_ms }: JsonObject): Partial<InstructionRow> {
  return {
    result: result === null || typeof result === "string" ? result : JSON.stringify(result),
    error_message: typeof error_message === "string" ? error_message : null,
    processing_time_ms: typeof processing_time_ms === "number" ? processing_time_ms : null,
  };
}

/** Gives every status a count, also those that no row has. */
export function countByStatus(rows: { status: InstructionStatus; count: number }[]): InstructionCounts {
  const counts = INSTRUCTION_STATUSES.map((status) => [status, rows.find((row) => row.status === status)?.count ?? 0]);
  return Object.fromEntries(counts);
}

export interface InstructionFilter {
  sessionId: string;
  statuses?: InstructionStatus[];
  /** Only those that were sent since this time, and of which the agent has reported no outcome. */
  unfinishedSince?: string;
}

type Tables = { instructions: InstructionRow };

export async function listInstructions(
  database: Database,
  filter: InstructionFilter,
  page: PageRequest,
): Promise<Page<InstructionView>> {
  let query = database.withTables<Tables>().selectFrom("instructions").where("session_id", "=", filter.sessionId);
  if (filter.statuses) query = query.where("status", "in", filter.statuses);
  if (filter.unfinishedSince) {
    query = query
      .where("delivered_at", ">=", filter.unfinishedSince)
      .where((row) =>
        row.or([
          row("status", "in", ["delivered", "received"]),
          row("status", "=", "failed").and("reason", "is not", null),
        ]),
      );
  }
  // Sizes come first, so that a page of large payloads is cut before it is fetched.
  const sizes = query.select(["sequence_number", "size_bytes"]);
  const { items, next } = await pageBy("sequence_number", sizes, page, (row) => row.size_bytes);
  const rows = await query
    .selectAll()
    .where("sequence_number", ">=", items[0]?.sequence_number ?? 0)
    .where("sequence_number", "<=", items.at(-1)?.sequence_number ?? 0)
    .orderBy("sequence_number")
    .limit(page.limit)
    .execute();
  return { items: rows.map(viewOf), next };
}

export async function findInstruction(database: Database, instructionId: string): Promise<InstructionView | undefined> {
  const row = await database
    .withTables<Tables>()
    .selectFrom("instructions")
    .selectAll()
    .where("instruction_id", "=", instructionId)
    .executeTakeFirst();
  return row && viewOf(row);
}

function viewOf({ size_bytes: _, ...view }: InstructionRow): InstructionView {
  return view;
}
