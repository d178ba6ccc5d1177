// SmartEM's way to make sessions and instructions, and to look at them.
import * as v from "valibot";
import { PRIORITIES } from "#domain/microscopes/events.js";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { requireSize } from "#infra/input/json.js";
import { AnyObject, between, idSchema, optional, text } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import {
  instructionsOf,
  MAX_LISTED,
  openConnections,
  openSessions,
  waitingCounts,
} from "#projections/microscopes/smartem-views.js";
import { allow } from "../../gateway/allow.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { createInstructionCheck } from "../readers/instruction-check.js";
import type { MicroscopeServices } from "../services.js";
import { CLOSED, INSTRUCTION_ID, NO_SESSION, TIME } from "./examples.js";
import { MAX_LIFETIME_SECONDS } from "./instruction-routes.js";
import { PolicyChanges } from "./policy-schemas.js";

const MAX_PARAMETER_BYTES = 64 * 1024;
const shared = { area: "SmartEM's debug routes", isSmartem: true };
const now = (): string => formatTime(Date.now());

export function addDebugRoutes(
  app: App,
  { sessions, instructions, intake, heartbeats, read, limits }: MicroscopeServices,
): void {
  const allowed = allow("operator");
  const Id = idSchema(limits);
  const checked = createInstructionCheck(limits);
  const NewSession = v.object({
    session_id: optional(Id),
    agent_id: optional(Id),
    acquisition_uuid: optional(Id),
    name: optional(text(500)),
    description: optional(text(10_000)),
    experimental_parameters: optional(AnyObject),
    policy: optional(PolicyChanges),
  });
  const creations = {
    create: (session_id: string, agent_id: string, time: string) => ({
      session_id,
      agent_id,
      status: "created",
      created_at: time,
    }),
    "create-managed": (session_id: string, _: string, time: string) => ({
      session_id,
      status: "created",
      created_via: "connection_manager",
      timestamp: time,
    }),
  };

  for (const [verb, answerOf] of Object.entries(creations)) {
    app.post(
      `/debug/sessions/${verb}`,
      describe({
        ...shared,
        summary: "Open a session for SmartEM's agent",
        details: "It has the dialect `microscope`, and `at_most_once` in its policy.",
        request: { agent_id: "krios-1", name: "Grid 7" },
        answer: answerOf("grid-7", "krios-1", TIME),
        refusals: {
          404: "There is no such acquisition.",
          409: "The agent has an active session, or the session_id is taken.",
        },
      }),
      allowed,
      body(NewSession),
      async (c) => {
        const {
          session_id: sessionId,
          agent_id: agentId = "test-agent",
          acquisition_uuid: acquisitionUuid,
          ...given
        } = c.req.valid("json");
        const { name, description, experimental_parameters: experimentalParameters } = given;
        requireSize(experimentalParameters ?? {}, "experimental_parameters", MAX_PARAMETER_BYTES);
        if (acquisitionUuid !== undefined)
          await intake.get({ kind: "acquisition", uuid: acquisitionUuid }, c.get("principal"));
        const policy = { ...DEFAULT_POLICY, at_most_once: true, ...given.policy };
        const opened = await sessions.open(
          {
            sessionId,
            agentId,
            acquisitionUuid,
            name,
            description,
            experimentalParameters,
            dialect: "microscope",
            policy,
          },
          originOf(c),
        );
        return c.json(answerOf(opened.sessionId, agentId, opened.createdAt));
      },
    );
  }

  const closed = (session_id: string, timestamp: string): object => ({
    session_id,
    status: "closed",
    closed_via: "connection_manager",
    timestamp,
  });
  app.delete(
    "/debug/sessions/:session_id/close",
    describe({ ...shared, summary: "Close a session", answer: closed("grid-7", TIME), refusals: { 404: NO_SESSION } }),
    allowed,
    async (c) => c.json(closed((await sessions.close(c.req.param("session_id"), originOf(c))).sessionId, now())),
  );

  app.post(
    "/debug/session/:session_id/create-instruction",
    describe({
      ...shared,
      summary: "Send an instruction",
      details: "Fieldcast numbers instructions itself. A `sequence_number` that is given is kept in `metadata`.",
      request: { instruction_type: "agent.status.request", payload: {} },
      answer: { instruction_id: INSTRUCTION_ID, status: "created", created_at: TIME },
      refusals: { 404: NO_SESSION, 409: CLOSED },
    }),
    allowed,
    body(
      v.object({
        instruction_type: optional(Id),
        payload: optional(AnyObject),
        sequence_number: optional(v.number()),
        priority: optional(v.picklist(PRIORITIES)),
        expires_in_minutes: optional(between(0, MAX_LIFETIME_SECONDS / 60)),
        metadata: optional(AnyObject),
      }),
    ),
    async (c) => {
      const {
        instruction_type: instructionType = "test.instruction",
        payload = { test: true },
        priority,
        sequence_number,
        ...given
      } = c.req.valid("json");
      const metadata = sequence_number === undefined ? given.metadata : { ...given.metadata, sequence_number };
      const instruction = checked({
        instructionType,
        payload,
        priority,
        metadata,
        lifetimeMs: Math.round((given.expires_in_minutes ?? 60) * 60_000),
      });
      const { instructionId, createdAt } = await instructions.create(
        c.req.param("session_id"),
        instruction,
        originOf(c),
      );
      return c.json({ instruction_id: instructionId, status: "created", created_at: createdAt });
    },
  );

  app.get(
    "/debug/session/:session_id/instructions",
    describe({
      ...shared,
      summary: `List a session's newest instructions, up to ${MAX_LISTED}`,
      answer: { session_id: "grid-7", total_instructions: 0, acknowledgement_statistics: {}, instructions: [] },
      refusals: { 404: NO_SESSION },
    }),
    allowed,
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      const { total, items, statistics } = await read((database) => instructionsOf(database, sessionId));
      return c.json({
        session_id: sessionId,
        total_instructions: total,
        acknowledgement_statistics: statistics,
        instructions: items,
      });
    },
  );

  app.get(
    "/debug/sessions",
    describe({ ...shared, summary: "List the open sessions", answer: { total_count: 0, active_sessions: [] } }),
    allowed,
    async (c) => {
      const { total, items } = await read(openSessions);
      return c.json({ total_count: total, active_sessions: items });
    },
  );

  app.get(
    "/debug/agent-connections",
    describe({ ...shared, summary: "List the open streams", answer: { total_count: 0, active_connections: [] } }),
    allowed,
    async (c) => {
      const { total, items } = await read(openConnections);
      const connections = items.map(async ({ client, ...connection }) => {
        const heardMs = await heartbeats.lastOf(connection.connection_id);
        const last_heartbeat_at = heardMs === undefined ? connection.created_at : formatTime(heardMs);
        return { ...connection, connection_type: "sse", status: "active", last_heartbeat_at, client_info: { client } };
      });
      return c.json({ total_count: total, active_connections: await Promise.all(connections) });
    },
  );

  const stats = (connections: number, open: number, { pending = 0, sent = 0 }, timestamp: string): object => ({
    active_connections: connections,
    active_sessions: open,
    pending_instructions: pending,
    sent_instructions: sent,
    total_instructions_pending: pending + sent,
    timestamp,
  });
  app.get(
    "/debug/connection-stats",
    describe({ ...shared, summary: "Count streams, sessions and waiting instructions", answer: stats(1, 1, {}, TIME) }),
    allowed,
    async (c) =>
      c.json(
        await read(async (database) =>
          stats(
            (await openConnections(database)).total,
            (await openSessions(database)).total,
            await waitingCounts(database),
            now(),
          ),
        ),
      ),
  );
}
