import { requireSize } from "#infra/input/json.js";
import { formatTime } from "#infra/input/time.js";
import {
  countWaiting,
  listOpenConnections,
  listOpenSessions,
  listSmartemInstructions,
} from "#projections/microscopes/smartem-views.js";
import { routes } from "../../gateway/api/handlers.js";
import type { RequestContext, Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Sessions } from "../commands/sessions.js";
import { withWholePayloads } from "../commands/stored-orders.js";
import { createInstructionCheck } from "../readers/instruction-check.js";
import type { MicroscopeServices } from "../services.js";
import { DEBUG_API, type NewSmartemSession } from "./debug-api.js";

const MAX_PARAMETER_BYTES = 64 * 1024;
const now = (): string => formatTime(Date.now());

export function debugRoutes(services: MicroscopeServices): Routes {
  const { sessions, instructions, intake, heartbeats, store, read, limits } = services;
  const checkInstruction = createInstructionCheck(limits);

  async function openSession(body: NewSmartemSession, c: RequestContext): ReturnType<Sessions["open"]> {
    const { session_id: sessionId, agent_id: agentId = "test-agent", acquisition_uuid: acquisitionUuid } = body;
    const { name, description, experimental_parameters: experimentalParameters } = body;
    requireSize(experimentalParameters ?? {}, "experimental_parameters", MAX_PARAMETER_BYTES);
    if (acquisitionUuid !== undefined)
      await intake.get({ kind: "acquisition", uuid: acquisitionUuid }, c.get("principal"));
    const policy = { at_most_once: true, ...body.policy };
    return sessions.open(
      { sessionId, agentId, acquisitionUuid, name, description, experimentalParameters, dialect: "microscope", policy },
      originOf(c),
    );
  }

  return routes(DEBUG_API, {
    async "POST /debug/sessions/create"({ body, c }) {
      const { sessionId, agentId, createdAt } = await openSession(body, c);
      return { session_id: sessionId, agent_id: agentId, status: "created", created_at: createdAt };
    },

    async "POST /debug/sessions/create-managed"({ body, c }) {
      const { sessionId, createdAt } = await openSession(body, c);
      return { session_id: sessionId, status: "created", created_via: "connection_manager", timestamp: createdAt };
    },

    async "DELETE /debug/sessions/:session_id/close"({ params, c }) {
      const { sessionId } = await sessions.close(params.session_id, originOf(c));
      return { session_id: sessionId, status: "closed", closed_via: "connection_manager", timestamp: now() };
    },

    async "POST /debug/session/:session_id/create-instruction"({ params, body, c }) {
      const { instruction_type: instructionType = "test.instruction", payload = { test: true }, priority } = body;
      const { sequence_number, expires_in_minutes: minutes = 60 } = body;
      const metadata = sequence_number === undefined ? body.metadata : { ...body.metadata, sequence_number };
      const lifetimeMs = Math.round(minutes * 60_000);
      const instruction = checkInstruction({ instructionType, payload, priority, metadata, lifetimeMs });
      const { instructionId, createdAt } = await instructions.create(params.session_id, instruction, originOf(c));
      return { instruction_id: instructionId, status: "created", created_at: createdAt };
    },

    async "GET /debug/session/:session_id/instructions"({ params }) {
      const { sessionId } = await sessions.get(params.session_id);
      const listed = await read((database) => listSmartemInstructions(database, sessionId));
      const whole = await withWholePayloads(store, listed.instructions);
      return { ...listed, instructions: whole.map(({ decision_id: _, ...instruction }) => instruction) };
    },

    async "GET /debug/sessions"() {
      const { total, items } = await read(listOpenSessions);
      return { total_count: total, active_sessions: items };
    },

    async "GET /debug/agent-connections"() {
      const { total, items } = await read(listOpenConnections);
      const connections = items.map(async ({ client, ...connection }) => {
        const heartbeatMs = await heartbeats.lastOf(connection.connection_id);
        const last_heartbeat_at = heartbeatMs === undefined ? connection.created_at : formatTime(heartbeatMs);
        const client_info = { client };
        return { ...connection, connection_type: "sse", status: "active", last_heartbeat_at, client_info } as const;
      });
      return { total_count: total, active_connections: await Promise.all(connections) };
    },

    "GET /debug/connection-stats": () =>
      read(async (database) => {
        const { pending, sent } = await countWaiting(database);
        return {
          active_connections: (await listOpenConnections(database)).total,
          active_sessions: (await listOpenSessions(database)).total,
          pending_instructions: pending,
          sent_instructions: sent,
          total_instructions_pending: pending + sent,
          timestamp: now(),
        };
      }),
  });
}
