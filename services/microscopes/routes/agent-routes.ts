import { Refusal } from "#domain/decision.js";
import type { ConnectionTry } from "#domain/microscopes/events.js";
import { isOpen } from "#domain/microscopes/state.js";
import { requireSize } from "#infra/input/json.js";
import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { listInstructions } from "#projections/microscopes/instructions.js";
import { routes } from "../../gateway/api/handlers.js";
import { headerOf, type RequestContext, type Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { answerHead } from "../../gateway/http/streams.js";
import { recordAgentLog } from "../commands/agent-log.js";
import { joinPostedWith } from "../commands/joining.js";
import { withWholePayloads } from "../commands/stored-orders.js";
import type { AgentStreams } from "../delivery/agent-streams.js";
import type { MicroscopeServices } from "../services.js";
import { type Acknowledged, type AcknowledgementRequest, AGENTS_API, MAX_LOG_LINES } from "./agents-api.js";

/** A call to a route that exists both with and without the session in its path. */
interface AgentCall<Params = unknown> {
  params: Params & { agent_id: string; session_id?: string };
  c: RequestContext;
}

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

export function agentRoutes(services: MicroscopeServices, agentStreams: AgentStreams): Routes {
  const { sessions, instructions, heartbeats, streams, store, read, limits } = services;

  async function stream({ params: { agent_id: agentId, session_id }, c }: AgentCall): Promise<Response | undefined> {
    const sessionId = session_id ?? (await sessions.activeSessionOf(agentId));
    if (sessionId === undefined) throw new Refusal("not_found", `Agent ${agentId} has no active session.`);
    const head = answerHead(c);
    if (head) return sessions.ownedBy(agentId, sessionId).then(() => head);
    const { tokenHash, agentIds } = c.get("principal");
    if (tokenHash && agentIds.length > 1 && isOpen(await sessions.ownedBy(agentId, sessionId)))
      await joinPostedWith(store, tokenHash, { sessionId, agentId }, originOf(c));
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
  }

  async function acknowledge(
    call: AgentCall<{ instruction_id: string }> & { body: AcknowledgementRequest },
  ): Promise<Acknowledged> {
    const { params, body, c } = call;
    const { agent_id, instruction_id } = params;
    const { status, ...report } = body;
    requireSize(report, "The acknowledgement", limits.messageBytes);
    const session_id = params.session_id ?? (await instructions.sessionOf(instruction_id));
    const before = await instructions.acknowledge(
      session_id,
      { agentId: agent_id, instructionId: instruction_id, status, report, dropsDuplicates: dropsDuplicates(c) },
      originOf(c),
    );
    const previously = body.journal_id ? before : undefined;
    return {
      status: "success",
      instruction_id,
      acknowledged_at: formatTime(Date.now()),
      agent_id,
      session_id,
      previously,
    };
  }

  return routes(AGENTS_API, {
    "GET /agent/:agent_id/session/:session_id/instructions/stream": stream,
    "POST /agent/:agent_id/session/:session_id/instructions/:instruction_id/ack": acknowledge,
    "GET /agent/:agent_id/instructions/stream": stream,
    "POST /agent/:agent_id/instructions/:instruction_id/ack": acknowledge,

    async "POST /agent/:agent_id/session/:session_id/heartbeat"({ params: { agent_id, session_id }, query }) {
      const { connection } = await sessions.ownedBy(agent_id, session_id, (one) => one.connection !== undefined);
      if (!connection) throw new Refusal("not_found", `Session ${session_id} has no open stream.`);
      const [nowMs, connection_id] = [Date.now(), connection.connectionId];
      await heartbeats.note(connection_id, nowMs, query.every_ms);
      return { status: "success", agent_id, session_id, heartbeat_timestamp: formatTime(nowMs), connection_id };
    },

    async "POST /agent/:agent_id/session/:session_id/replay"({ params, query, body: { hours = 24 } }) {
      const { sessionId } = await sessions.ownedBy(params.agent_id, params.session_id);
      const unfinishedSince = formatTime(Date.now() - hours * 3_600_000);
      const { items, next } = await read((database) =>
        listInstructions(database, { sessionId, unfinishedSince }, query),
      );
      return { items: await withWholePayloads(store, items), next };
    },

    async "POST /agent/:agent_id/session/:session_id/logs"({ params, body: { logs }, c }) {
      const { agentId, sessionId } = await sessions.ownedBy(params.agent_id, params.session_id);
      const lines = logs.slice(0, MAX_LOG_LINES).map(({ timestamp, level, logger_name, message }, index) => {
        requireSize(message, `logs[${index}].message`, limits.messageBytes);
        return { type: "AgentLogged", agentId, timestamp, level, loggerName: logger_name, message } as const;
      });
      await recordAgentLog(store.entities, sessionId, lines, originOf(c));
      return { stored: lines.length };
    },
  });
}
