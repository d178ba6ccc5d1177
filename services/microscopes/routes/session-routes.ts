import * as v from "valibot";
import { DIALECTS } from "#domain/microscopes/events.js";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { idSchema, optional, text } from "#infra/input/schema.js";
import { listSessions } from "#projections/microscopes/sessions.js";
import { listDecisions } from "#projections/microscopes/steering.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import type { SessionState } from "../commands/sessions.js";
import type { MicroscopeServices } from "../services.js";
import { CLOSED, DECISION, NO_SESSION, SESSION } from "./examples.js";
import { PolicyChanges } from "./policy-schemas.js";

const area = "Sessions";
const STATE: SessionState = {
  sessionId: "grid-7",
  agentId: "krios-1",
  status: "active",
  dialect: "athena",
  policy: DEFAULT_POLICY,
};
const CHANGES = [
  { verb: "pause", status: "paused", summary: "Hold back a session's queue", refusals: { 409: CLOSED } },
  { verb: "resume", status: "active", summary: "Let a paused session go on", refusals: { 409: CLOSED } },
  { verb: "close", status: "closed", summary: "End a session, and cancel what is queued", refusals: {} },
] as const;

function viewOf({ sessionId, agentId, status, dialect, policy }: SessionState): object {
  return { session_id: sessionId, agent_id: agentId, status, dialect, policy };
}

export function addSessionRoutes(app: App, { sessions, read, limits }: MicroscopeServices): void {
  const Id = idSchema(limits);
  const NewSession = v.strictObject({
    agent_id: Id,
    session_id: optional(Id),
    name: optional(text(500)),
    acquisition_uuid: optional(Id),
    dialect: optional(v.picklist(DIALECTS)),
    policy: optional(PolicyChanges),
  });

  app.post(
    "/sessions",
    describe({
      area,
      summary: "Open a session",
      request: { agent_id: "krios-1", session_id: "grid-7", policy: { ctf_resolution_minimum: 3.5 } },
      status: 201,
      answer: { ...viewOf(STATE), name: null, acquisition_uuid: null },
      refusals: { 409: "The agent has an active session, or the session_id is taken." },
    }),
    allow("operator"),
    body(NewSession),
    async (c) => {
      const {
        agent_id: agentId,
        session_id: sessionId,
        name,
        acquisition_uuid: acquisitionUuid,
        dialect = "athena",
        policy,
      } = c.req.valid("json");
      const opened = await sessions.open(
        { agentId, sessionId, name, acquisitionUuid, dialect, policy: { ...DEFAULT_POLICY, ...policy } },
        originOf(c),
      );
      return c.json(
        { ...viewOf({ ...opened, status: "active" }), name: name ?? null, acquisition_uuid: acquisitionUuid ?? null },
        201,
      );
    },
  );

  app.get(
    "/sessions",
    describe({ area, summary: "List sessions, oldest first", answer: { items: [SESSION], next: null } }),
    allow(...READERS),
    query(
      v.object({
        ...PAGE,
        agent_id: v.optional(Id),
        status: v.optional(commaList(v.picklist(["active", "paused", "closed"]))),
      }),
    ),
    async (c) => {
      const { agent_id: agentId, status: statuses, ...page } = c.req.valid("query");
      return c.json(await read((database) => listSessions(database, { agentId, statuses }, page)));
    },
  );

  for (const { verb, status, summary, refusals } of CHANGES) {
    app.post(
      `/sessions/:session_id/${verb}`,
      describe({ area, summary, answer: viewOf({ ...STATE, status }), refusals: { 404: NO_SESSION, ...refusals } }),
      allow("operator"),
      async (c) => c.json(viewOf(await sessions[verb](c.req.param("session_id"), originOf(c)))),
    );
  }

  app.put(
    "/sessions/:session_id/policy",
    describe({
      area,
      summary: "Change a session's policy",
      details: "What is left out keeps its value.",
      request: { ctf_resolution_minimum: 3.5 },
      answer: viewOf(STATE),
      refusals: { 404: NO_SESSION, 409: CLOSED },
    }),
    allow("operator"),
    body(PolicyChanges),
    async (c) =>
      c.json(viewOf(await sessions.changePolicy(c.req.param("session_id"), c.req.valid("json"), originOf(c)))),
  );

  app.get(
    "/sessions/:session_id/decisions",
    describe({
      area,
      summary: "List what the rules decided",
      answer: { items: [DECISION], next: null },
      refusals: { 404: NO_SESSION },
    }),
    allow(...READERS),
    query(v.object(PAGE)),
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      return c.json(await read((database) => listDecisions(database, sessionId, c.req.valid("query"))));
    },
  );
}
