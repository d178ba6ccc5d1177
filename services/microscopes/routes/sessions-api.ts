import * as v from "valibot";
import { DIALECTS, SESSION_STATUSES } from "#domain/microscopes/events.js";
import { DEFAULT_POLICY } from "#domain/microscopes/policy.js";
import { named } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { type Infer, idSchema, optional, text } from "#infra/input/schema.js";
import { AgentLogView, DecisionView, SessionView } from "#projections/microscopes/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { AS_OF_DETAILS, AsOfQuery, commaList, PAGE, paged } from "../../gateway/api/schemas.js";
import { LOG_LINE, LogLevel } from "./agents-api.js";
import { CLOSED, DECISION, NO_SESSION, SESSION, SESSION_TAKEN, TIME } from "./examples.js";
import { PolicyChanges } from "./policy-schemas.js";

const { session_id, agent_id, status, dialect, policy, name, acquisition_uuid } = SessionView.entries;

export type SessionSummary = Infer<typeof SessionSummary>;
const SessionSummary = named("SessionSummary", v.object({ session_id, agent_id, status, dialect, policy }));

const SUMMARY: SessionSummary = {
  session_id: "grid-7",
  agent_id: "krios-1",
  status: "active",
  dialect: "athena",
  policy: DEFAULT_POLICY,
};

const statusChange = (summary: string, status: SessionSummary["status"], refusals?: { 409: string }) =>
  route(
    { summary, allow: ["operator"], answer: SessionSummary, refusals: { 404: NO_SESSION, ...refusals } },
    { answer: { ...SUMMARY, status } },
  );

export const SESSIONS_API = section("Sessions", {
  "POST /sessions": route(
    {
      summary: "Open a session",
      allow: ["operator"],
      takesLimitedKeys: true,
      body: (limits: Limits) =>
        v.strictObject({
          agent_id: idSchema(limits),
          session_id: optional(idSchema(limits)),
          name: optional(text(500)),
          acquisition_uuid: optional(idSchema(limits)),
          dialect: optional(v.picklist(DIALECTS)),
          policy: optional(PolicyChanges),
        }),
      status: 201,
      answer: v.object({ ...SessionSummary.entries, name, acquisition_uuid }),
      refusals: { 409: SESSION_TAKEN },
    },
    {
      body: { agent_id: "krios-1", session_id: "grid-7", policy: { ctf_resolution_minimum: 3.5 } },
      answer: { ...SUMMARY, name: null, acquisition_uuid: null },
    },
  ),
  "GET /sessions": route(
    {
      summary: "List sessions, oldest first",
      allow: READERS,
      takesLimitedKeys: true,
      query: (limits: Limits) =>
        v.object({
          ...PAGE,
          agent_id: v.optional(idSchema(limits)),
          status: v.optional(commaList(v.picklist(SESSION_STATUSES))),
        }),
      answer: paged(SessionView),
    },
    { answer: { items: [SESSION], next: null } },
  ),
  "GET /sessions/:session_id": route(
    {
      summary: "Show a session",
      details: AS_OF_DETAILS,
      allow: READERS,
      query: AsOfQuery,
      answer: SessionView,
      refusals: { 404: NO_SESSION },
    },
    { answer: SESSION },
  ),
  "POST /sessions/:session_id/pause": statusChange("Hold back a session's queue", "paused", { 409: CLOSED }),
  "POST /sessions/:session_id/resume": statusChange("Let a paused session go on", "active", { 409: CLOSED }),
  "POST /sessions/:session_id/close": statusChange("End a session, and cancel what is queued", "closed"),
  "PUT /sessions/:session_id/policy": route(
    {
      summary: "Change a session's policy",
      details: "What is left out keeps its value.",
      allow: ["operator"],
      body: PolicyChanges,
      answer: SessionSummary,
      refusals: { 404: NO_SESSION, 409: CLOSED },
    },
    { body: { ctf_resolution_minimum: 3.5 }, answer: SUMMARY },
  ),
  "GET /sessions/:session_id/decisions": route(
    {
      summary: "List what the rules decided",
      allow: READERS,
      query: v.object(PAGE),
      answer: paged(DecisionView),
      refusals: { 404: NO_SESSION },
    },
    { answer: { items: [DECISION], next: null } },
  ),
  "GET /sessions/:session_id/logs": route(
    {
      summary: "Read what a session's agent logged, oldest first",
      allow: READERS,
      query: v.object({ ...PAGE, level: v.optional(commaList(LogLevel)) }),
      answer: paged(AgentLogView),
      refusals: { 404: NO_SESSION },
    },
    { answer: { items: [{ session_id: "grid-7", agent_id: "krios-1", ...LOG_LINE, received_at: TIME }], next: null } },
  ),
});
