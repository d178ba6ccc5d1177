import { sql } from "kysely";
import { formatTime } from "#infra/input/time.js";
import type { Database } from "#infra/postgres/database.js";
import type { AgentLogRow } from "./agent-logs.js";
import { analyse } from "./analysis.js";
import type { Analysis } from "./insight-schemas.js";
import type { InstructionRow } from "./instructions.js";
import type { SessionView } from "./schemas.js";
import { type ConnectionRow, findSession, type SessionRow } from "./sessions.js";
import type { ResultRow } from "./steering.js";

const RECENT_MS = 3_600_000;

/** What a diagnosis is made from. `recent` covers the agent's latest session within the last hour. */
export interface Symptoms {
  nowMs: number;
  session: SessionView;
  lastConnection?: ConnectionRow;
  /** The time of the last heartbeat, if more should have come by now. */
  silentSinceMs?: number;
  inFlight?: Pick<InstructionRow, "sequence_number" | "status" | "attempt" | "delivered_at" | "received_at">;
  recent: Analysis;
  /** Recent instructions that SmartEM's agent called processed although it did not know their type. */
  ignored: number;
  /** When the oldest instruction that waits for approval was made. */
  awaitingSince?: string;
  /** When the latest result of a micrograph came. */
  lastResultAt?: string;
  lastError?: Pick<AgentLogRow, "message" | "received_at">;
}

type Tables = {
  sessions: SessionRow;
  connections: ConnectionRow;
  instructions: InstructionRow;
  agent_logs: AgentLogRow;
  results: ResultRow;
};

export function findLatestSession(
  database: Database,
  agentId: string,
): Promise<Pick<SessionRow, "session_id"> | undefined> {
  return database
    .withTables<Tables>()
    .selectFrom("sessions")
    .select("session_id")
    .where("agent_id", "=", agentId)
    .orderBy("position", "desc")
    .limit(1)
    .executeTakeFirst();
}

/** Undefined for an agent that never had a session. */
export async function gatherSymptoms(
  database: Database,
  agentId: string,
  lateSince: (connectionId: string) => Promise<number | undefined>,
): Promise<Symptoms | undefined> {
  const nowMs = Date.now();
  const latest = await findLatestSession(database, agentId);
  const session = latest && (await findSession(database, latest.session_id));
  if (!session) return undefined;
  const { session_id: id, created_at } = session;
  const from = formatTime(Math.max(nowMs - RECENT_MS, Date.parse(created_at)));
  const tables = database.withTables<Tables>();
  const instructions = tables.selectFrom("instructions").where("session_id", "=", id);
  const ignored = await instructions
    .where("created_at", ">=", from)
    .where("result", "like", "Logged unknown instruction type%")
    .select(sql<number>`count(*)`.as("count"))
    .executeTakeFirstOrThrow();
  const awaiting = await instructions
    .select(({ fn }) => fn.min<string | null>("created_at").as("since"))
    .where("status", "=", "awaiting_approval")
    .executeTakeFirst();
  const lastResult = await tables
    .selectFrom("results")
    .select("received_at")
    .where("session_id", "=", id)
    .where("kind", "=", "micrograph")
    .orderBy("position", "desc")
    .limit(1)
    .executeTakeFirst();
  const lastConnection = await tables
    .selectFrom("connections")
    .selectAll()
    .where("session_id", "=", id)
    .orderBy("connected_at", "desc")
    .limit(1)
    .executeTakeFirst();
  return {
    awaitingSince: awaiting?.since ?? undefined,
    lastResultAt: lastResult?.received_at,
    nowMs,
    session,
    ignored: ignored.count,
    recent: await analyse(database, { agentId, from }),
    lastConnection,
    silentSinceMs: session.connected && lastConnection ? await lateSince(lastConnection.connection_id) : undefined,
    inFlight: await instructions
      .select(["sequence_number", "status", "attempt", "delivered_at", "received_at"])
      .where("status", "in", ["delivered", "received"])
      .where("finished_at", "is", null)
      .executeTakeFirst(),
    lastError: await tables
      .selectFrom("agent_logs")
      .select(["message", "received_at"])
      .where("session_id", "=", id)
      .where("level", "in", ["ERROR", "CRITICAL"])
      .where("received_at", ">=", from)
      .orderBy("position", "desc")
      .limit(1)
      .executeTakeFirst(),
  };
}
