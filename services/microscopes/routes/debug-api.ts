// SmartEM's way to make sessions and instructions, and to look at them.
import * as v from "valibot";
import { PRIORITIES } from "#domain/microscopes/events.js";
import { Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, between, type Infer, idSchema, optional, text } from "#infra/input/schema.js";
import { MAX_LISTED, SmartemInstructions, SmartemSession } from "#projections/microscopes/smartem-schemas.js";
import { route, section } from "../../gateway/api/route.js";
import { CLOSED, INSTRUCTION_ID, NO_SESSION, SESSION_TAKEN, TIME } from "./examples.js";
import { MAX_LIFETIME_SECONDS } from "./instructions-api.js";
import { PolicyChanges } from "./policy-schemas.js";

export type NewSmartemSession = Infer<ReturnType<typeof newSession>>;
const newSession = (limits: Limits) =>
  v.object({
    session_id: optional(idSchema(limits)),
    agent_id: optional(idSchema(limits)),
    acquisition_uuid: optional(idSchema(limits)),
    name: optional(text(500)),
    description: optional(text(10_000)),
    experimental_parameters: optional(AnyObject),
    policy: optional(PolicyChanges),
  });

const Created = v.literal("created");
const Via = v.literal("connection_manager");
const Connection = v.object({
  connection_id: v.string(),
  agent_id: v.string(),
  session_id: v.string(),
  created_at: Timestamp,
  connection_type: v.literal("sse"),
  status: v.literal("active"),
  last_heartbeat_at: Timestamp,
  client_info: v.object({ client: v.nullable(v.string()) }),
});

const allow = ["operator"] as const;
const OPENING = {
  summary: "Open a session for SmartEM's agent",
  details: "It has the dialect `microscope`, and `at_most_once` in its policy.",
  allow,
  body: newSession,
  refusals: { 404: "There is no such acquisition.", 409: SESSION_TAKEN },
};
const NEW_SESSION = { agent_id: "krios-1", name: "Grid 7" };

export const DEBUG_API = section(
  "SmartEM's debug routes",
  {
    "POST /debug/sessions/create": route(
      {
        ...OPENING,
        answer: v.object({ session_id: v.string(), agent_id: v.string(), status: Created, created_at: Timestamp }),
      },
      { body: NEW_SESSION, answer: { session_id: "grid-7", agent_id: "krios-1", status: "created", created_at: TIME } },
    ),
    "POST /debug/sessions/create-managed": route(
      {
        ...OPENING,
        answer: v.object({ session_id: v.string(), status: Created, created_via: Via, timestamp: Timestamp }),
      },
      {
        body: NEW_SESSION,
        answer: { session_id: "grid-7", status: "created", created_via: "connection_manager", timestamp: TIME },
      },
    ),
    "DELETE /debug/sessions/:session_id/close": route(
      {
        summary: "Close a session",
        allow,
        answer: v.object({
          session_id: v.string(),
          status: v.literal("closed"),
          closed_via: Via,
          timestamp: Timestamp,
        }),
        refusals: { 404: NO_SESSION },
      },
      { answer: { session_id: "grid-7", status: "closed", closed_via: "connection_manager", timestamp: TIME } },
    ),
    "POST /debug/session/:session_id/create-instruction": route(
      {
        summary: "Send an instruction",
        details: "Fieldcast numbers instructions itself. A `sequence_number` that is given is kept in `metadata`.",
        allow,
        body: (limits: Limits) =>
          v.object({
            instruction_type: optional(idSchema(limits)),
            payload: optional(AnyObject),
            sequence_number: optional(v.number()),
            priority: optional(v.picklist(PRIORITIES)),
            expires_in_minutes: optional(between(0, MAX_LIFETIME_SECONDS / 60)),
            metadata: optional(AnyObject),
          }),
        answer: v.object({ instruction_id: v.string(), status: Created, created_at: Timestamp }),
        refusals: { 404: NO_SESSION, 409: CLOSED },
      },
      {
        body: { instruction_type: "agent.status.request", payload: {} },
        answer: { instruction_id: INSTRUCTION_ID, status: "created", created_at: TIME },
      },
    ),
    "GET /debug/session/:session_id/instructions": route(
      {
        summary: `List a session's newest instructions, up to ${MAX_LISTED}`,
        allow,
        answer: SmartemInstructions,
        refusals: { 404: NO_SESSION },
      },
      { answer: { session_id: "grid-7", total_instructions: 0, acknowledgement_statistics: {}, instructions: [] } },
    ),
    "GET /debug/sessions": route(
      {
        summary: "List the open sessions",
        allow,
        answer: v.object({ total_count: Whole, active_sessions: v.array(SmartemSession) }),
      },
      { answer: { total_count: 0, active_sessions: [] } },
    ),
    "GET /debug/agent-connections": route(
      {
        summary: "List the open streams",
        allow,
        answer: v.object({ total_count: Whole, active_connections: v.array(Connection) }),
      },
      { answer: { total_count: 0, active_connections: [] } },
    ),
    "GET /debug/connection-stats": route(
      {
        summary: "Count streams, sessions and waiting instructions",
        allow,
        answer: v.object({
          active_connections: Whole,
          active_sessions: Whole,
          pending_instructions: Whole,
          sent_instructions: Whole,
          total_instructions_pending: Whole,
          timestamp: Timestamp,
        }),
      },
      {
        answer: {
          active_connections: 1,
          active_sessions: 1,
          pending_instructions: 0,
          sent_instructions: 0,
          total_instructions_pending: 0,
          timestamp: TIME,
        },
      },
    ),
  },
  { invalidStatus: 422 },
);
