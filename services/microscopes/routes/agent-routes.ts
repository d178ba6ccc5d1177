import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import type { JsonObject } from "#domain/json.js";
import { ACKNOWLEDGEMENTS, type ConnectionTry } from "#domain/microscopes/events.js";
import { requireSize } from "#infra/input/json.js";
import { between, optional, Time } from "#infra/input/schema.js";
import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { typedFrame } from "#infra/sse/frames.js";
import { listInstructions } from "#projections/microscopes/instructions.js";
import { allow } from "../../gateway/allow.js";
import { PAGE } from "../../gateway/api/schemas.js";
import { type App, headerOf, type RequestContext } from "../../gateway/context.js";
import { describe, EVENT_STREAM } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { answerHead } from "../../gateway/http/streams.js";
import type { AgentStreams } from "../delivery/agent-streams.js";
import type { MicroscopeServices } from "../services.js";
import { CLOSED, CONNECTION_ID, INSTRUCTION, INSTRUCTION_ID, NO_SESSION, TIME } from "./examples.js";

export const AGENT_AREA = "Agents";
export const SESSION_PATH = "/agent/:agent_id/session/:session_id";
export const FOREIGN = "The key or the session is another agent's.";

const area = AGENT_AREA;
const IDS = { agent_id: "krios-1", session_id: "grid-7" };
const Acknowledgement = v.looseObject({
  status: v.picklist(ACKNOWLEDGEMENTS),
  result: v.optional(v.unknown()),
  error_message: optional(v.string()),
  processing_time_ms: optional(between(0, Number.MAX_SAFE_INTEGER)),
  processed_at: optional(Time),
});

/** The header's value does not matter, and may be empty. */
const dropsDuplicates = (c: RequestContext): boolean => c.env.incoming.headers["fieldcast-agent"] !== undefined;

function connectionTryOf(c: RequestContext): ConnectionTry | undefined {
  const text = headerOf(c, "fieldcast-try");
  if (text === undefined) return undefined;
  const [, runId, number] = /^([\w-]{1,64})\.(\d{1,15})$/.exec(text) ?? [];
  if (runId) return { runId, number: Number(number) };
  throw new Refusal(
    "invalid",
    "Fieldcast-Try must be up to 64 letters, digits, - or _, then a dot and a number of up to 15 digits, such as run-7.1.",
  );
}

export function addAgentRoutes(app: App, services: MicroscopeServices & { agentStreams: AgentStreams }): void {
  const { sessions, instructions, heartbeats, streams, agentStreams, read, limits } = services;

  for (const path of [SESSION_PATH, "/agent/:agent_id"] as const) {
    const inActive = path === SESSION_PATH ? "" : " of the agent's active session";
    app.get(
      `${path}/instructions/stream`,
      describe({
        area,
        summary: `Receive the instructions${inActive}`,
        details:
          "One is in flight at a time. Send `Fieldcast-Agent` if the agent drops duplicates and follows `received` with an outcome. Number the tries to connect in `Fieldcast-Try`, as RUN.N, so that a late one cannot put out a newer one.",
        contentType: EVENT_STREAM,
        answer: typedFrame("connection", { ...IDS, connection_id: CONNECTION_ID, status: "connected" }),
        refusals: { 403: FOREIGN, 404: NO_SESSION, 409: CLOSED },
      }),
      allow("agent"),
      async (c) => {
        const agentId = c.req.param("agent_id");
        const sessionId = c.req.param("session_id") ?? (await sessions.activeSessionOf(agentId));
        if (sessionId === undefined) throw new Refusal("not_found", `Agent ${agentId} has no active session.`);
        const head = answerHead(c);
        if (head) return sessions.ownedBy(agentId, sessionId).then(() => head);
        const resumption = await streams.resumptionOf(c);
        const client = headerOf(c, "fieldcast-agent") ?? headerOf(c, "user-agent");
        const request = {
          agentId,
          sessionId,
          dropsDuplicates: dropsDuplicates(c),
          client: client && storable(client, 200),
          connectionTry: connectionTryOf(c),
          isGone: () => !c.env.incoming.socket.readable,
          after: resumption.after,
        };
        await agentStreams.connect(request, originOf(c), () => streams.open(c, "instructions", resumption));
        return RESPONSE_ALREADY_SENT;
      },
    );

    app.post(
      `${path}/instructions/:instruction_id/ack`,
      describe({
        area,
        summary: `Acknowledge an instruction${inActive && " of any of the agent's sessions"}`,
        details: "Safe to repeat, and needs no open stream. Further fields are kept.",
        request: { status: "processed", result: "Skipped", processing_time_ms: 12 },
        answer: { status: "success", instruction_id: INSTRUCTION_ID, acknowledged_at: TIME, ...IDS },
        refusals: {
          403: FOREIGN,
          404: "There is no such session or instruction.",
          409: "The instruction was never delivered.",
        },
        isSmartem: true,
      }),
      allow("agent"),
      body(Acknowledgement),
      async (c) => {
        const { agent_id: agentId, instruction_id: instructionId } = c.req.param();
        const { status, ...report } = c.req.valid("json");
        requireSize(report, "The acknowledgement", limits.instructionBytes);
        const sessionId = c.req.param("session_id") ?? (await instructions.sessionOf(instructionId));
        const command = {
          agentId,
          instructionId,
          status,
          report: report as JsonObject,
          dropsDuplicates: dropsDuplicates(c),
        };
        await instructions.acknowledge(sessionId, command, originOf(c));
        return c.json({
          status: "success",
          instruction_id: instructionId,
          acknowledged_at: formatTime(Date.now()),
          agent_id: agentId,
          session_id: sessionId,
        });
      },
    );
  }

  app.post(
    `${SESSION_PATH}/heartbeat`,
    describe({
      area,
      summary: "Show that the agent is alive",
      details: "Optional. Once an agent has sent one, its stream is closed if they stop.",
      answer: { status: "success", ...IDS, heartbeat_timestamp: TIME, connection_id: CONNECTION_ID },
      refusals: { 403: FOREIGN, 404: "There is no such session, or it has no open stream." },
      isSmartem: true,
    }),
    allow("agent"),
    async (c) => {
      const { agent_id, session_id } = c.req.param();
      const { connection } = await sessions.ownedBy(
        agent_id,
        session_id,
        (session) => session.connection !== undefined,
      );
      if (!connection) throw new Refusal("not_found", `Session ${session_id} has no open stream.`);
      const nowMs = Date.now();
      await heartbeats.note(connection.connectionId, nowMs);
      return c.json({
        status: "success",
        agent_id,
        session_id,
        heartbeat_timestamp: formatTime(nowMs),
        connection_id: connection.connectionId,
      });
    },
  );

  app.post(
    `${SESSION_PATH}/replay`,
    describe({
      area,
      summary: "List what the agent was sent and never finished",
      details: "For an agent that lost its disk. Nothing is sent again.",
      request: { hours: 24 },
      answer: { items: [{ ...INSTRUCTION, status: "received" }], next: null },
      refusals: { 403: FOREIGN, 404: NO_SESSION },
    }),
    allow("agent", "operator"),
    query(v.object(PAGE)),
    body(v.strictObject({ hours: optional(between(0, 100_000)) })),
    async (c) => {
      const { sessionId } = await sessions.ownedBy(c.req.param("agent_id"), c.req.param("session_id"));
      const unfinishedSince = formatTime(Date.now() - (c.req.valid("json").hours ?? 24) * 3_600_000);
      return c.json(
        await read((database) => listInstructions(database, { sessionId, unfinishedSince }, c.req.valid("query"))),
      );
    },
  );
}
