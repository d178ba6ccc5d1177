import * as v from "valibot";
import { INSTRUCTION_STATUSES } from "#domain/microscopes/events.js";
import type { Measure } from "#domain/microscopes/steering/events.js";
import { MEASURE_RULES } from "#domain/microscopes/steering/measures.js";
import { idSchema, text } from "#infra/input/schema.js";
import type { Database } from "#infra/postgres/database.js";
import { atlasOf } from "#projections/microscopes/console/atlas.js";
import { qualityOverTime } from "#projections/microscopes/console/quality.js";
import { newestInstructions, newestLogLines, newestSessions } from "#projections/microscopes/console/session-lists.js";
import { microscopesProjection } from "#projections/microscopes/projection.js";
import { listSessions } from "#projections/microscopes/sessions.js";
import { allow } from "../../../gateway/allow.js";
import { READERS } from "../../../gateway/api/route.js";
import { commaList, PAGE } from "../../../gateway/api/schemas.js";
import { EMPTY_PAGE, forView } from "../../../gateway/console/route-kit.js";
import type { App } from "../../../gateway/context.js";
import { query } from "../../../gateway/http/input.js";
import { noSuchSession } from "../../commands/sessions.js";
import type { MicroscopeServices } from "../../services.js";
import { NO_SESSION, SESSION, TIME } from "../examples.js";

const refusals = { 404: NO_SESSION };

export function addSessionViewRoutes(app: App, { sessions, readModels, limits }: MicroscopeServices): void {
  const read = <Answer>(ask: (database: Database) => Promise<Answer>): Promise<Answer> =>
    readModels.read(microscopesProjection, ask);

  app.get(
    "/console/sessions",
    forView({ summary: "List sessions, newest first", answer: { items: [SESSION], next: null } }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) => c.json((await read((database) => newestSessions(database, c.req.valid("query")))) as object),
  );

  const square = { id: "GS_1", at: [120, 96], predicted: 0.8, micrographs: 40, bad: 3, skip: null };
  app.get(
    "/console/sessions/:session_id/atlas",
    forView({
      summary: "List a grid's squares with their places, quality and skips",
      answer: { grids: [{ uuid: "grid-1", name: "Grid 7" }], grid: "grid-1", squares: [square] },
      refusals,
    }),
    allow(...READERS),
    query(v.object({ grid: v.optional(idSchema(limits)) })),
    async (c) => {
      const sessionId = c.req.param("session_id");
      const atlas = await read(async (database) => {
        const [session] = (await listSessions(database, { sessionId }, { limit: 1 })).items;
        if (!session) throw noSuchSession(sessionId);
        return atlasOf(database, session, c.req.valid("query").grid);
      });
      return c.json(atlas);
    },
  );

  app.get(
    "/console/sessions/:session_id/quality",
    forView({
      summary: "Follow one measure through a session",
      answer: { items: [{ time: TIME, results: 12, p10: 2.9, median: 3.3, p90: 3.8 }] },
      refusals,
    }),
    allow(...READERS),
    query(v.object({ measure: v.optional(v.picklist(Object.keys(MEASURE_RULES) as Measure[]), "ctf_resolution") })),
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      const { measure } = c.req.valid("query");
      return c.json({ items: await read((database) => qualityOverTime(database, sessionId, measure)) });
    },
  );

  app.get(
    "/console/sessions/:session_id/instructions",
    forView({ summary: "List a session's instructions, newest first", answer: EMPTY_PAGE, refusals }),
    allow(...READERS),
    query(v.object({ ...PAGE, status: v.optional(commaList(v.picklist(INSTRUCTION_STATUSES))) })),
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      const { status: statuses, ...page } = c.req.valid("query");
      return c.json(await read((database) => newestInstructions(database, { sessionId, statuses }, page)));
    },
  );

  app.get(
    "/console/sessions/:session_id/logs",
    forView({ summary: "Read what a session's agent logged, newest first", answer: EMPTY_PAGE, refusals }),
    allow(...READERS),
    query(v.object({ ...PAGE, level: v.optional(commaList(text(40))) })),
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      const { level: levels, ...page } = c.req.valid("query");
      return c.json(await read((database) => newestLogLines(database, { sessionId, levels }, page)));
    },
  );
}
