// Sessions, connections and instructions in the shapes of SmartEM's debug routes.

import { sql } from "kysely";
import type { Database } from "#infra/postgres/database.js";
import { PAGE_BYTES } from "../rows.js";
import type { InstructionRow } from "./instructions.js";
import type { ConnectionRow, SessionRow } from "./sessions.js";
import {
  MAX_LISTED,
  type SmartemInstruction,
  type SmartemInstructions,
  type SmartemSession,
} from "./smartem-schemas.js";
import type { StepRow } from "./steps.js";

type Tables = {
  sessions: SessionRow;
  connections: ConnectionRow;
  instructions: InstructionRow;
  instruction_steps: StepRow;
};
type Counted<Item> = { total: number; items: Item[] };

const count = sql<number>`count(*)`.as("count");
const total = sql<number>`count(*) over ()`.as("total");

function counted<Row extends { total: number }>(rows: Row[]): Counted<Omit<Row, "total">> {
  return { total: rows[0]?.total ?? 0, items: rows.map(({ total: _, ...item }) => item) };
}

export async function listOpenSessions(database: Database): Promise<Counted<SmartemSession>> {
  const rows = await database
    .withTables<Tables>()
    .selectFrom("sessions")
    .select([
      "session_id",
      "agent_id",
      "acquisition_uuid",
      "name",
      "description",
      "status",
      "created_at",
      "created_at as started_at",
      "last_activity_at",
      "experimental_parameters",
      total,
    ])
    .where("status", "!=", "closed")
    .orderBy("position", "desc")
    .limit(MAX_LISTED)
    .execute();
  return counted(rows);
}

export async function listOpenConnections(
  database: Database,
): Promise<
  Counted<{ connection_id: string; agent_id: string; session_id: string; created_at: string; client: string | null }>
> {
  const rows = await database
    .withTables<Tables>()
    .selectFrom("connections")
    .innerJoin("sessions", "sessions.session_id", "connections.session_id")
    .select(["connection_id", "agent_id", "sessions.session_id", "connected_at as created_at", "client", total])
    .where("disconnected_at", "is", null)
    .orderBy("connected_at", "desc")
    .limit(MAX_LISTED)
    .execute();
  return counted(rows);
}

export async function countWaiting(database: Database): Promise<{ pending: number; sent: number }> {
  return database
    .withTables<Tables>()
    .selectFrom("instructions")
    .select([
      sql<number>`count(*) filter (where status != 'delivered')`.as("pending"),
      sql<number>`count(*) filter (where status = 'delivered')`.as("sent"),
    ])
    .where("status", "in", ["awaiting_approval", "queued", "delivered"])
    .executeTakeFirstOrThrow();
}

/** SmartEM has four states. Whatever the server ended is `expired` to it. */
export const smartemStatus = sql<
  SmartemInstruction["status"]
>`case when status in ('awaiting_approval', 'queued') then 'pending' when status = 'delivered' then 'sent'
  when status in ('expired', 'cancelled') or reason is not null then 'expired' else 'acknowledged' end`;

/** With each one's decision, which shows whether its payload may be a stored order. */
type Listed = Omit<SmartemInstructions, "instructions"> & {
  instructions: (SmartemInstruction & { decision_id: string | null })[];
};

export async function listSmartemInstructions(database: Database, sessionId: string): Promise<Listed> {
  const tables = database.withTables<Tables>();
  const ofSession = tables.selectFrom("instructions").where("session_id", "=", sessionId);
  const sizes = await ofSession
    .select(["size_bytes", total])
    .orderBy("sequence_number", "desc")
    .limit(MAX_LISTED)
    .execute();
  let sizeBytes = 0;
  const fitting = sizes.filter((row) => {
    sizeBytes += row.size_bytes;
    return sizeBytes <= 4 * PAGE_BYTES;
  });
  const items = await ofSession
    .select([
      "instruction_id",
      "agent_id",
      "instruction_type",
      "payload",
      "decision_id",
      "sequence_number",
      "priority",
      "created_at",
      "delivered_at as sent_at",
      "expires_at",
      "metadata",
    ])
    .select(({ selectFrom }) => {
      const acknowledgements = selectFrom("instruction_steps")
        .whereRef("instruction_steps.instruction_id", "=", "instructions.instruction_id")
        .where("acknowledgement", "is not", null);
      return [
        smartemStatus.as("status"),
        "status as fieldcast_status",
        acknowledgements.select(sql<string | null>`min(time)`.as("first")).as("acknowledged_at"),
        acknowledgements.select(count).$asScalar().$notNull().as("acknowledgements_count"),
      ];
    })
    .orderBy("sequence_number", "desc")
    .limit(fitting.length)
    .execute();
  const statistics = await ofSession
    .innerJoin("instruction_steps", "instruction_steps.instruction_id", "instructions.instruction_id")
    .select(["acknowledgement", count])
    .where("acknowledgement", "is not", null)
    .groupBy("acknowledgement")
    .execute();
  return {
    session_id: sessionId,
    total_instructions: sizes[0]?.total ?? 0,
    acknowledgement_statistics: Object.fromEntries(statistics.map((row) => [row.acknowledgement, row.count])),
    instructions: items,
  };
}
