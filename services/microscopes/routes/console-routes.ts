import { shareFresh } from "#infra/process/waiting.js";
import { beginningOf, lastCommitBy } from "#projections/log/log-search.js";
import { measureActivity, spanUpTo } from "#projections/microscopes/console/activity.js";
import { listActiveAgents } from "#projections/microscopes/console/agents.js";
import { readAtlas } from "#projections/microscopes/console/atlas.js";
import { qualityOverTime } from "#projections/microscopes/console/quality.js";
import { newestInstructions, newestLogLines, newestSessions } from "#projections/microscopes/console/session-lists.js";
import { findSession } from "#projections/microscopes/sessions.js";
import { positionOf } from "#projections/rows.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { noSuchSession } from "../commands/sessions.js";
import type { MicroscopeServices } from "../services.js";
import { CONSOLE_API } from "./console-api.js";

export function consoleRoutes({ sessions, results, store, read }: MicroscopeServices): Routes {
  // Consoles hear of a change at the same moment, and so can share the answer.
  const listAll = shareFresh(async () => ({
    ...(await read((database) => listActiveAgents(database, Date.now()))),
    parked_results: (await results.parking()).waiting.size,
  }));
  return routes(CONSOLE_API, {
    async "GET /console/agents"({ c }) {
      const { scope } = c.get("principal");
      if (!scope) return listAll();
      return { ...(await read((database) => listActiveAgents(database, Date.now(), scope))), parked_results: 0 };
    },

    async "GET /console/activity"({ query, c }) {
      const span = spanUpTo(Date.now(), query.minutes, await beginningOf(store.log));
      const sequence = await lastCommitBy(store.log, span.fromMs - span.bucketMs);
      return read((database) =>
        measureActivity(database, span, positionOf({ sequence, offset: 0 }), c.get("principal").scope),
      );
    },

    "GET /console/sessions": ({ query, c }) =>
      read((database) => newestSessions(database, query, c.get("principal").scope)),

    "GET /console/sessions/:session_id/atlas": ({ params, query }) =>
      read(async (database) => {
        const session = await findSession(database, params.session_id);
        if (!session) throw noSuchSession(params.session_id);
        return readAtlas(database, session, query.grid);
      }),

    async "GET /console/sessions/:session_id/quality"({ params, query }) {
      const { sessionId } = await sessions.get(params.session_id);
      return { items: await read((database) => qualityOverTime(database, sessionId, query.measure)) };
    },

    async "GET /console/sessions/:session_id/instructions"({ params, query: { status: statuses, ...page } }) {
      const { sessionId } = await sessions.get(params.session_id);
      return read((database) => newestInstructions(database, { sessionId, statuses }, page));
    },

    async "GET /console/sessions/:session_id/logs"({ params, query: { level: levels, ...page } }) {
      const { sessionId } = await sessions.get(params.session_id);
      return read((database) => newestLogLines(database, { sessionId, levels }, page));
    },
  });
}
