import { refuseLimitedKey } from "#domain/access/scope.js";
import { throwIfRefused } from "#domain/decision.js";
import { listAgentLogs } from "#projections/microscopes/agent-logs.js";
import { findSession, historyOfSession, listSessions } from "#projections/microscopes/sessions.js";
import { listDecisions } from "#projections/microscopes/steering.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originBeyondQuota, originOf } from "../../gateway/http/origin.js";
import { missingAsOf } from "../../projector/routes/as-of.js";
import { noSuchSession, type SessionState } from "../commands/sessions.js";
import type { MicroscopeServices } from "../services.js";
import { requireAgent } from "./scope.js";
import { SESSIONS_API, type SessionSummary } from "./sessions-api.js";

function viewOf({ sessionId, agentId, status, dialect, policy }: SessionState): SessionSummary {
  return { session_id: sessionId, agent_id: agentId, status, dialect, policy };
}

export function sessionRoutes({ sessions, read }: MicroscopeServices): Routes {
  return routes(SESSIONS_API, {
    async "POST /sessions"({ body, c }) {
      const { agent_id: agentId, session_id: sessionId, name, acquisition_uuid: acquisitionUuid } = body;
      requireAgent(c, agentId);
      // It could take over another's acquisition, or the id that another's key is waiting for.
      if (c.get("principal").scope && (acquisitionUuid ?? sessionId) !== undefined) throwIfRefused(refuseLimitedKey());
      const [dialect, policy] = [body.dialect ?? "athena", body.policy];
      const opened = await sessions.open({ agentId, sessionId, name, acquisitionUuid, dialect, policy }, originOf(c));
      return {
        ...viewOf({ ...opened, status: "active" }),
        name: name ?? null,
        acquisition_uuid: acquisitionUuid ?? null,
      };
    },

    "GET /sessions": ({ query: { agent_id: agentId, status: statuses, ...page }, c }) =>
      read((database) => listSessions(database, { agentId, statuses, scope: c.get("principal").scope }, page)),

    async "GET /sessions/:session_id"({ params: { session_id: id }, query: { as_of: asOf } }) {
      const session = await read((database) => findSession(database, id), { asOf, ...historyOfSession(id) });
      if (!session) throw missingAsOf(asOf, `session ${id}`) ?? noSuchSession(id);
      return session;
    },

    "POST /sessions/:session_id/pause": ({ params, c }) =>
      sessions.pause(params.session_id, originBeyondQuota(c)).then(viewOf),
    "POST /sessions/:session_id/resume": ({ params, c }) =>
      sessions.resume(params.session_id, originOf(c)).then(viewOf),
    "POST /sessions/:session_id/close": ({ params, c }) =>
      sessions.close(params.session_id, originBeyondQuota(c)).then(viewOf),

    "PUT /sessions/:session_id/policy": ({ params, body, c }) =>
      sessions.changePolicy(params.session_id, body, originOf(c)).then(viewOf),

    async "GET /sessions/:session_id/decisions"({ params, query }) {
      const { sessionId } = await sessions.get(params.session_id);
      return read((database) => listDecisions(database, sessionId, query));
    },

    async "GET /sessions/:session_id/logs"({ params, query: { level: levels, ...page } }) {
      const { sessionId } = await sessions.get(params.session_id);
      return read((database) => listAgentLogs(database, { sessionId, levels }, page));
    },
  });
}
