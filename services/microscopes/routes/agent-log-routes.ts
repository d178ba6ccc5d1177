import * as v from "valibot";
import { requireSize } from "#infra/input/json.js";
import { optional, Time, text } from "#infra/input/schema.js";
import { listAgentLogs } from "#projections/microscopes/agent-logs.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { recordAgentLog } from "../commands/agent-log.js";
import type { MicroscopeServices } from "../services.js";
import { AGENT_AREA, FOREIGN, SESSION_PATH } from "./agent-routes.js";
import { NO_SESSION, TIME } from "./examples.js";

const MAX_LINES = 500;
const LINE = { timestamp: TIME, level: "WARNING", logger_name: "watcher", message: "The share is slow" };
const Level = v.pipe(
  text(40),
  v.transform((level) => level.toUpperCase()),
);
const Line = v.object({
  timestamp: optional(Time),
  level: Level,
  logger_name: optional(text(500)),
  message: v.string(),
});

export function addAgentLogRoutes(app: App, { sessions, store, read, limits }: MicroscopeServices): void {
  app.post(
    `${SESSION_PATH}/logs`,
    describe({
      area: AGENT_AREA,
      summary: "Send lines of the agent's own log",
      details: `The first ${MAX_LINES} are kept, and \`stored\` says how many.`,
      request: { logs: [LINE] },
      answer: { stored: 1 },
      refusals: { 403: FOREIGN, 404: NO_SESSION },
      isSmartem: true,
    }),
    allow("agent"),
    body(v.object({ logs: v.array(Line) }), "batchBytes"),
    async (c) => {
      const { agentId, sessionId } = await sessions.ownedBy(c.req.param("agent_id"), c.req.param("session_id"));
      const lines = c.req
        .valid("json")
        .logs.slice(0, MAX_LINES)
        .map(({ timestamp, level, logger_name: loggerName, message }, index) => {
          requireSize(message, `logs[${index}].message`, limits.instructionBytes);
          return { type: "AgentLogged", agentId, timestamp, level, loggerName, message } as const;
        });
      await recordAgentLog(store.entities, sessionId, lines, originOf(c));
      return c.json({ stored: lines.length });
    },
  );

  app.get(
    "/sessions/:session_id/logs",
    describe({
      area: "Sessions",
      summary: "Read what a session's agent logged, oldest first",
      answer: { items: [{ session_id: "grid-7", agent_id: "krios-1", ...LINE, received_at: TIME }], next: null },
      refusals: { 404: NO_SESSION },
    }),
    allow(...READERS),
    query(v.object({ ...PAGE, level: v.optional(commaList(Level)) })),
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      const { level: levels, ...page } = c.req.valid("query");
      return c.json(await read((database) => listAgentLogs(database, { sessionId, levels }, page)));
    },
  );
}
