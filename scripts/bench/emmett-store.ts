// Fieldcast's instructions as a user of Emmett would build them: its command handler, and an inline projection.
import { randomUUID } from "node:crypto";
import { rawSql, sql } from "@event-driven-io/dumbo";
import {
  CommandHandler,
  type Event,
  IllegalStateError,
  isExpectedVersionConflictError,
  NotFoundError,
  type ReadEvent,
} from "@event-driven-io/emmett";
import { type PostgresReadEventMetadata, postgreSQLRawSQLProjection } from "@event-driven-io/emmett-postgresql";

const LIFETIME_MS = 300_000;

type Queued = Event<
  "InstructionQueued",
  Order & {
    instructionId: string;
    sessionId: string;
    agentId: string;
    sequenceNumber: number;
    createdAt: string;
    expiresAt: string;
  }
>;
type SessionEvent = Event<"SessionOpened", { agentId: string; maxOpen: number }> | Queued;

export type Order = { instructionType: string; payload: object; actor: string; idempotencyKey: string };

interface Session {
  opened?: { agentId: string; maxOpen: number };
  /** By idempotency key. */
  queued: Map<string, Queued["data"]>;
}

export const handle = CommandHandler<Session, SessionEvent>({
  initialState: () => ({ queued: new Map() }),
  evolve(session, event) {
    if (event.type === "SessionOpened") return { ...session, opened: event.data };
    session.queued.set(event.data.idempotencyKey, event.data);
    return session;
  },
  // Its own three tries, 100 ms apart, would refuse most commands to a busy session.
  retry: {
    onVersionConflict: {
      forever: true,
      minTimeout: 1,
      maxTimeout: 20,
      shouldRetryError: isExpectedVersionConflictError,
    },
  },
});

export function queueInstruction({ opened, queued }: Session, sessionId: string, order: Order): Queued[] {
  if (!opened) throw new NotFoundError({ id: sessionId, type: "session" });
  if (queued.has(order.idempotencyKey)) return [];
  if (queued.size >= opened.maxOpen) throw new IllegalStateError("The queue is full.");
  const [createdAt = "", expiresAt = ""] = [0, LIFETIME_MS].map((laterMs) =>
    new Date(Date.now() + laterMs).toISOString(),
  );
  const data = {
    ...order,
    sessionId,
    createdAt,
    expiresAt,
    instructionId: randomUUID(),
    agentId: opened.agentId,
    sequenceNumber: queued.size + 1,
  };
  return [{ type: "InstructionQueued", data }];
}

/** `tables` makes `instructions` and `instruction_steps` as Fieldcast has them. */
export function instructionsProjection(tables: string): ReturnType<typeof postgreSQLRawSQLProjection<Queued>> {
  return postgreSQLRawSQLProjection<Queued>({
    name: "instructions",
    canHandle: ["InstructionQueued"],
    init: () => rawSql(tables),
    evolve(event) {
      const { data, metadata } = event as ReadEvent<Queued, PostgresReadEventMetadata>;
      const payload = JSON.stringify(data.payload);
      // One statement, which saves a round trip.
      return sql(
        `with step as (insert into instruction_steps (position, instruction_id, step, time, actor, event_id) values (%1$s, %2$L, 'queued', %3$L, %4$L, %5$L))
         insert into instructions (instruction_id, created_at, created_by, correlation_id, session_id, agent_id, sequence_number, instruction_type,
           payload, expires_at, size_bytes, priority, metadata, status, attempt)
         values (%2$L, %3$L, %4$L, %5$L, %6$L, %7$L, %8$s, %9$L, %10$L, %11$L, %12$s, 'normal', '{}', 'queued', 0)`,
        ...[
          String(metadata.globalPosition),
          data.instructionId,
          data.createdAt,
          data.actor,
          metadata.messageId,
          data.sessionId,
          data.agentId,
        ],
        ...[data.sequenceNumber, data.instructionType, payload, data.expiresAt, payload.length],
      );
    },
  });
}
