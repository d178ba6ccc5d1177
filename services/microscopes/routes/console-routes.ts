import { Refusal } from "#domain/decision.js";
import { shareFresh } from "#infra/process/waiting.js";
import { beginningOf, lastCommitBy } from "#projections/log/log-search.js";
import { measureActivity, spanUpTo } from "#projections/microscopes/console/activity.js";
import { listActiveAgents } from "#projections/microscopes/console/agents.js";
import { readAtlas } from "#projections/microscopes/console/atlas.js";
import { historyOfAgentLog, historyOfSteering } from "#projections/microscopes/console/histories.js";
import { qualityOverTime } from "#projections/microscopes/console/quality.js";
import type { SessionLine } from "#projections/microscopes/console/schemas.js";
import {
  listInstructionLines,
  newestLogLines,
  newestSessions,
} from "#projections/microscopes/console/session-lists.js";
import { readSquare } from "#projections/microscopes/console/square.js";
import type { SessionView } from "#projections/microscopes/schemas.js";
import { positionOf } from "#projections/rows.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import type { MicroscopeServices } from "../services.js";
import { CONSOLE_API } from "./console-api.js";
import { readSession } from "./session-reading.js";

export function consoleRoutes({ sessions, results, heartbeats, store, read }: MicroscopeServices): Routes {
  // Consoles hear of a change at the same moment, and so can share the answer.
  const listAll = shareFresh(async () => ({
    ...(await read((database) => listActiveAgents(database, heartbeats.lateSince))),
    parked_results: (await results.parking()).waiting.size,
  }));

  async function lineOf(view: SessionView): Promise<SessionLine> {
    if (!view.connected) return { ...view, is_unanswering: false };
    const { connection, inFlight } = await sessions.get(view.session_id);
    const isOverdue = inFlight?.status === "delivered" && inFlight.timeouts > 0;
    const lateSinceMs = connection && (await heartbeats.lateSince(connection.connectionId));
    return { ...view, is_unanswering: isOverdue || lateSinceMs !== undefined };
  }

  return routes(CONSOLE_API, {
    async "GET /console/agents"({ c }) {
      const { scope } = c.get("principal");
      if (!scope) return listAll();
      return {
        ...(await read((database) => listActiveAgents(database, heartbeats.lateSince, scope))),
        parked_results: 0,
      };
    },

    async "GET /console/activity"({ query, c }) {
      const span = spanUpTo(Date.now(), query.minutes, await beginningOf(store.log));
      const sequence = await lastCommitBy(store.log, span.fromMs - span.bucketMs);
      return read((database) =>
        measureActivity(database, span, positionOf({ sequence, offset: 0 }), c.get("principal").scope),
      );
    },

    async "GET /console/sessions"({ query, c }) {
      const { items, next } = await read((database) => newestSessions(database, query, c.get("principal").scope));
      return { items: await Promise.all(items.map(lineOf)), next };
    },

    "GET /console/sessions/:session_id/atlas": ({ params, query: { grid, as_of } }) =>
      readSession({ read }, params.session_id, as_of, (database, session) => readAtlas(database, session, grid)),

    async "GET /console/sessions/:session_id/squares/:square_uuid"({ params: { session_id, square_uuid }, query }) {
      const square = await readSession({ read }, session_id, query.as_of, (database, session) =>
        readSquare(database, session, square_uuid),
      );
      if (!square) throw new Refusal("not_found", `Session ${session_id} has no square ${square_uuid}.`);
      return square;
    },

    async "GET /console/sessions/:session_id/quality"({ params, query: { measure, as_of: asOf } }) {
      const { sessionId } = await sessions.get(params.session_id);
      const past = { asOf, ...historyOfSteering(sessionId) };
      return { items: await read((database) => qualityOverTime(database, sessionId, measure), past) };
    },

    async "GET /console/sessions/:session_id/instructions"({
      params,
      query: { status: statuses, as_of: asOf, ...page },
    }) {
      const { sessionId } = await sessions.get(params.session_id);
      const past = { asOf, ...historyOfSteering(sessionId) };
      return read((database) => listInstructionLines(database, { sessionId, statuses }, page), past);
    },

    async "GET /console/sessions/:session_id/logs"({ params, query: { level: levels, as_of: asOf, ...page } }) {
      const { sessionId } = await sessions.get(params.session_id);
      const past = { asOf, ...historyOfAgentLog(sessionId) };
      return read((database) => newestLogLines(database, { sessionId, levels }, page), past);
    },
  });
}
