import { sql } from "kysely";
import type { Scope } from "#domain/access/scope.js";
import type { PolicyChanged, SessionEvent } from "#domain/microscopes/events.js";
import { DEFAULT_POLICY, type Policy, withNamed } from "#domain/microscopes/policy.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import { type Change, type Derivation, table } from "#infra/postgres/changes.js";
import type { Database } from "#infra/postgres/database.js";
import { type History, type Page, type PageRequest, pageBy, positionOf, timeOf } from "../rows.js";
import { countByStatus, type InstructionRow, instructions } from "./instructions.js";
import type { SessionView } from "./schemas.js";
import { isSessionIn } from "./scope.js";

type OwnFields = Omit<SessionView, "policy" | "connected" | "connection" | "counts">;
export type SessionRow = OwnFields & Policy & { position: number };

export interface ConnectionRow {
  connection_id: string;
  session_id: string;
  client: string | null;
  drops_duplicates: boolean;
  connected_at: string;
  disconnected_at: string | null;
  disconnect_reason: string | null;
}

/** An acquisition began to steer a session. */
export interface SessionAcquisitionRow {
  position: number;
  session_id: string;
  acquisition_uuid: string;
  joined_at: string;
}

export const sessionAcquisitions = table<SessionAcquisitionRow>()("session_acquisitions", "position");

/** An acquisition that was waiting for a session joins it just before it opens. */
const deriveLastAcquisition: Derivation = (schema, sessionIds) => sql`
  update ${sql.id(schema, sessions.name)} as session set acquisition_uuid = last.acquisition_uuid
  from (
    select distinct on (session_id) session_id, acquisition_uuid from ${sql.id(schema, sessionAcquisitions.name)}
    where session_id = any(${sessionIds}) order by session_id, position desc
  ) as last
  where session.session_id = last.session_id`;
export const sessions = table<SessionRow>()("sessions", "session_id");
export const connections = table<ConnectionRow>()("connections", "connection_id");

export function sessionChanges(event: RecordedEvent<SessionEvent>): Change[] {
  const { body } = event;
  const [session_id, time] = [event.stream.entityId, timeOf(event)];
  const update = (values?: Partial<SessionRow>): Change =>
    sessions.update(session_id, { last_activity_at: time, ...values });
  switch (body.type) {
    case "SessionOpened":
      return [
        sessions.insert({
          ...DEFAULT_POLICY,
          ...body.policy,
          session_id,
          position: positionOf(event),
          agent_id: body.agentId,
          name: body.name,
          description: body.description,
          experimental_parameters: body.experimentalParameters,
          acquisition_uuid: body.acquisitionUuid,
          dialect: body.dialect,
          guards: body.isGuarded ? "on" : "off",
          status: "active",
          created_at: time,
          last_activity_at: time,
        }),
        sessions.derive(session_id, deriveLastAcquisition),
      ];
    case "SessionPaused":
      return [update({ status: "paused" })];
    case "SessionResumed":
      return [update({ status: "active" })];
    case "SessionClosed":
      return [update({ status: "closed", closed_at: time, close_reason: body.reason })];
    case "PolicyChanged":
      return [update({ ...body.changes, guards: guardsAfter(body) })];
    case "AgentConnected": {
      const { connectionId: connection_id, client, dropsDuplicates: drops_duplicates } = body;
      return [
        update(),
        connections.insert({ connection_id, session_id, client, drops_duplicates, connected_at: time }),
      ];
    }
    case "AgentDisconnected":
      return [
        update(),
        connections.update(body.connectionId, { disconnected_at: time, disconnect_reason: body.reason }),
      ];
    default:
      return [update()];
  }
}

/** Undefined where they stay as they were. */
function guardsAfter({ turned, named, changes }: PolicyChanged): SessionRow["guards"] | undefined {
  if (turned) return "turned";
  return withNamed({ isGuarded: true }, named ?? changes).isGuarded ? undefined : "off";
}

export function historyOfSession(sessionId: string): History {
  return {
    streams: [{ kind: sessionAggregate.kind, entityId: sessionId }],
    tables: [sessions, sessionAcquisitions, connections, instructions],
    async positions(database) {
      const rows = await database
        .withTables<{ session_acquisitions: SessionAcquisitionRow }>()
        .selectFrom("session_acquisitions")
        .select("position")
        .where("session_id", "=", sessionId)
        .execute();
      return rows.map(({ position }) => position);
    },
  };
}

export interface SessionFilter {
  sessionId?: string;
  agentId?: string;
  statuses?: SessionRow["status"][];
  scope?: Scope;
}

type Tables = { sessions: SessionRow; connections: ConnectionRow; instructions: InstructionRow };

export async function listSessions(
  database: Database,
  filter: SessionFilter,
  page: PageRequest,
): Promise<Page<SessionView>> {
  const tables = database.withTables<Tables>();
  let query = tables.selectFrom("sessions").selectAll().where(isSessionIn(filter.scope));
  if (filter.sessionId) query = query.where("session_id", "=", filter.sessionId);
  if (filter.agentId) query = query.where("agent_id", "=", filter.agentId);
  if (filter.statuses) query = query.where("status", "in", filter.statuses);
  const { items, next } = await pageBy("position", query, page);
  if (items.length === 0) return { items: [], next };

  const ids = items.map(({ session_id }) => session_id);
  const open = await tables
    .selectFrom("connections")
    .selectAll()
    .where("session_id", "in", ids)
    .where("disconnected_at", "is", null)
    .execute();
  const counts = await tables
    .selectFrom("instructions")
    .select(({ fn }) => ["session_id", "status", fn.countAll<number>().as("count")])
    .where("session_id", "in", ids)
    .groupBy(["session_id", "status"])
    .execute();
  const views = items.map((row): SessionView => {
    const isOwn = ({ session_id }: { session_id: string }): boolean => session_id === row.session_id;
    const connection = open.find(isOwn);
    return {
      ...splitPolicy(row),
      connected: connection !== undefined,
      connection: connection ? connectionView(connection) : null,
      counts: countByStatus(counts.filter(isOwn)),
    };
  });
  return { items: views, next };
}

export async function findSession(database: Database, sessionId: string): Promise<SessionView | undefined> {
  return (await listSessions(database, { sessionId }, { limit: 1 })).items[0];
}

/** The table has a column for each setting of the policy. */
function splitPolicy({ position: _, ...row }: SessionRow): OwnFields & { policy: Policy } {
  const entries = Object.entries(row);
  const policy = Object.fromEntries(entries.filter(([name]) => name in DEFAULT_POLICY)) as unknown as Policy;
  return { ...(Object.fromEntries(entries.filter(([name]) => !(name in DEFAULT_POLICY))) as OwnFields), policy };
}

function connectionView({
  connection_id,
  client,
  drops_duplicates,
  connected_at,
}: ConnectionRow): SessionView["connection"] {
  return { connection_id, client, drops_duplicates, connected_at };
}
