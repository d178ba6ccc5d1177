import * as v from "valibot";
import { STANDINGS } from "#domain/microscopes/acknowledgements.js";
import { ACKNOWLEDGEMENTS } from "#domain/microscopes/events.js";
import { AnyJson, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { between, documentedAs, type Infer, numeral, optional, Time, text, wholeBetween } from "#infra/input/schema.js";
import { AGENT_FRAMES, InstructionView } from "#projections/microscopes/schemas.js";
import { route, section } from "../../gateway/api/route.js";
import { PAGE, paged } from "../../gateway/api/schemas.js";
import { CLOSED, CONNECTION_ID, INSTRUCTION, INSTRUCTION_ID, NO_SESSION, NOT_OWN, TIME } from "./examples.js";

export const MAX_LOG_LINES = 500;
export const LOG_LINE = { timestamp: TIME, level: "WARNING", logger_name: "watcher", message: "The share is slow" };
export const LogLevel = v.pipe(
  text(40),
  v.transform((level) => level.toUpperCase()),
);

export type AcknowledgementRequest = Infer<typeof AcknowledgementRequest>;
const AcknowledgementRequest = v.objectWithRest(
  {
    status: v.picklist(ACKNOWLEDGEMENTS),
    result: v.optional(AnyJson),
    error_message: optional(v.string()),
    processing_time_ms: optional(between(0, Number.MAX_SAFE_INTEGER)),
    processed_at: optional(Time),
    // An agent of the first release may send anything under this name.
    journal_id: v.optional(documentedAs(v.string(), AnyJson)),
  },
  AnyJson,
);

const SUCCESS_FIELDS = { status: v.literal("success"), agent_id: v.string(), session_id: v.string() };

export type Acknowledged = Infer<typeof Acknowledged>;
const Acknowledged = v.object({
  ...SUCCESS_FIELDS,
  instruction_id: v.string(),
  acknowledged_at: Timestamp,
  previously: v.optional(v.picklist(STANDINGS)),
});

const IDS = { agent_id: "krios-1", session_id: "grid-7" };

const stream = (summary: string) =>
  route(
    {
      summary,
      details:
        "One is in flight at a time. Send `Fieldcast-Agent` if the agent drops duplicates and follows `received` with an outcome. Number the tries to connect in `Fieldcast-Try`, as RUN.N, so that a late one cannot put out a newer one.",
      allow: ["agent"],
      frames: AGENT_FRAMES,
      refusals: { 403: NOT_OWN, 404: NO_SESSION, 409: CLOSED },
    },
    {
      frame: {
        event: "connection",
        data: { type: "connection", ...IDS, connection_id: CONNECTION_ID, status: "connected" },
      },
    },
  );

const acknowledgement = (summary: string) =>
  route(
    {
      summary,
      details:
        "Safe to repeat, and needs no open stream. Further fields are kept. With a `journal_id`, the answer's `previously` says how far the instruction had come.",
      allow: ["agent"],
      body: AcknowledgementRequest,
      answer: Acknowledged,
      refusals: {
        403: NOT_OWN,
        404: "There is no such session or instruction.",
        409: "The instruction was never delivered.",
      },
      invalidStatus: 422,
    },
    {
      body: { status: "processed", result: "Skipped", processing_time_ms: 12 },
      answer: { status: "success", instruction_id: INSTRUCTION_ID, acknowledged_at: TIME, ...IDS },
    },
  );

export const AGENTS_API = section("Agents", {
  "GET /agent/:agent_id/session/:session_id/instructions/stream": stream("Receive the instructions"),
  "POST /agent/:agent_id/session/:session_id/instructions/:instruction_id/ack":
    acknowledgement("Acknowledge an instruction"),
  "GET /agent/:agent_id/instructions/stream": stream("Receive the instructions of the agent's active session"),
  "POST /agent/:agent_id/instructions/:instruction_id/ack": acknowledgement(
    "Acknowledge an instruction of any of the agent's sessions",
  ),
  "POST /agent/:agent_id/session/:session_id/heartbeat": route(
    {
      summary: "Show that the agent is alive",
      details:
        "Optional. Once an agent has sent one, its stream is closed if they stop. With `every_ms` it says how often " +
        "it sends them, and shows as not answering as soon as it has missed two.",
      allow: ["agent"],
      query: v.object({ every_ms: v.optional(numeral(wholeBetween(1, 86_400_000))) }),
      answer: v.object({ ...SUCCESS_FIELDS, heartbeat_timestamp: Timestamp, connection_id: v.string() }),
      refusals: { 403: NOT_OWN, 404: "There is no such session, or it has no open stream." },
      invalidStatus: 422,
    },
    { answer: { status: "success", ...IDS, heartbeat_timestamp: TIME, connection_id: CONNECTION_ID } },
  ),
  "POST /agent/:agent_id/session/:session_id/replay": route(
    {
      summary: "List what the agent was sent and never finished",
      details: "For an agent that lost its disk. Nothing is sent again.",
      allow: ["agent", "operator"],
      query: v.object(PAGE),
      body: v.strictObject({ hours: optional(between(0, 100_000)) }),
      answer: paged(InstructionView),
      refusals: { 403: NOT_OWN, 404: NO_SESSION },
    },
    { body: { hours: 24 }, answer: { items: [{ ...INSTRUCTION, status: "received" }], next: null } },
  ),
  "POST /agent/:agent_id/session/:session_id/logs": route(
    {
      summary: "Send lines of the agent's own log",
      details: `The first ${MAX_LOG_LINES} are kept, and \`stored\` says how many.`,
      allow: ["agent"],
      body: v.object({
        logs: v.array(
          v.object({
            timestamp: optional(Time),
            level: LogLevel,
            logger_name: optional(text(500)),
            message: v.string(),
          }),
        ),
      }),
      isBatch: true,
      answer: v.object({ stored: Whole }),
      refusals: { 403: NOT_OWN, 404: NO_SESSION },
      invalidStatus: 422,
    },
    { body: { logs: [LOG_LINE] }, answer: { stored: 1 } },
  ),
});
