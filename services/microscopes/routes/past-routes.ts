import { findInstruction } from "#projections/microscopes/instructions.js";
import { microscopesProjection } from "#projections/microscopes/projection.js";
import { historyOfSession, listSessions } from "#projections/microscopes/sessions.js";
import { historyOfInstruction } from "#projections/microscopes/steps.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import type { ReadModels } from "../../projector/read-models.js";
import { AS_OF_DETAILS, asOfQuery, missingAsOf } from "../../projector/routes/as-of.js";
import { noSuchInstruction } from "../commands/instructions.js";
import { noSuchSession } from "../commands/sessions.js";
import { INSTRUCTION, NO_INSTRUCTION, NO_SESSION, SESSION } from "./examples.js";

/** One session or instruction, as it is or as it was. */
export function addPastRoutes(app: App, { read }: ReadModels): void {
  app.get(
    "/sessions/:session_id",
    describe({
      area: "Sessions",
      summary: "Show a session",
      details: AS_OF_DETAILS,
      answer: SESSION,
      refusals: { 404: NO_SESSION },
    }),
    allow(...READERS),
    asOfQuery(),
    async (c) => {
      const [sessionId, asOf] = [c.req.param("session_id"), c.req.valid("query").as_of];
      const { items } = await read(
        microscopesProjection,
        (database) => listSessions(database, { sessionId }, { limit: 1 }),
        { asOf, ...historyOfSession(sessionId) },
      );
      if (!items[0]) throw missingAsOf(asOf, `session ${sessionId}`) ?? noSuchSession(sessionId);
      return c.json(items[0]);
    },
  );

  app.get(
    "/instructions/:instruction_id",
    describe({
      area: "Instructions",
      summary: "Show an instruction",
      details: AS_OF_DETAILS,
      answer: INSTRUCTION,
      refusals: { 404: NO_INSTRUCTION },
    }),
    allow(...READERS),
    asOfQuery(),
    async (c) => {
      const [id, asOf] = [c.req.param("instruction_id"), c.req.valid("query").as_of];
      const found = await read(microscopesProjection, (database) => findInstruction(database, id), {
        asOf,
        ...historyOfInstruction(id),
      });
      if (!found) throw missingAsOf(asOf, `instruction ${id}`) ?? noSuchInstruction(id);
      return c.json(found);
    },
  );
}
