import * as v from "valibot";
import { INSTRUCTION_STATUSES, PRIORITIES } from "#domain/microscopes/events.js";
import { Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { AnyObject, between, type Infer, idSchema, optional, text } from "#infra/input/schema.js";
import { InstructionStatus, InstructionView, Trace } from "#projections/microscopes/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { AS_OF_DETAILS, AsOfQuery, commaList, PAGE, paged } from "../../gateway/api/schemas.js";
import { CLOSED, INSTRUCTION, INSTRUCTION_ID, NO_INSTRUCTION, NO_SESSION, TIME, TRACE } from "./examples.js";

export const MAX_LIFETIME_SECONDS = 365 * 86_400;

export const InstructionsQuery = v.object({ ...PAGE, status: v.optional(commaList(v.picklist(INSTRUCTION_STATUSES))) });

export type ChangedView = Infer<typeof ChangedView>;
const ChangedView = v.object({ instruction_id: v.string(), status: InstructionStatus });

export type CreatedView = Infer<typeof CreatedView>;
const CreatedView = v.object({ ...ChangedView.entries, sequence_number: Whole, created_at: Timestamp });

const FULL = "The session's queue is full, or the key has made too many requests.";
const NOT_AWAITING = "It does not await approval.";
const CREATED: CreatedView = {
  instruction_id: INSTRUCTION_ID,
  sequence_number: 1,
  status: "delivered",
  created_at: TIME,
};

const withdrawal = (summary: string, conflict: string) =>
  route(
    {
      summary,
      allow: ["operator"],
      body: v.strictObject({ reason: optional(text(1000)) }),
      answer: ChangedView,
      refusals: { 404: NO_INSTRUCTION, 409: conflict },
    },
    { body: { reason: "The square looks fine" }, answer: { instruction_id: INSTRUCTION_ID, status: "cancelled" } },
  );

export const INSTRUCTIONS_API = section("Instructions", {
  "POST /sessions/:session_id/instructions": route(
    {
      summary: "Send an instruction",
      details: "`status` is `delivered` if the agent was connected and had nothing in hand, else `queued`.",
      allow: ["operator"],
      body: (limits: Limits) =>
        v.strictObject({
          instruction_type: idSchema(limits),
          payload: AnyObject,
          priority: optional(v.picklist(PRIORITIES)),
          expires_in_seconds: optional(between(0.001, MAX_LIFETIME_SECONDS)),
          metadata: optional(AnyObject),
        }),
      status: 201,
      answer: CreatedView,
      refusals: { 404: NO_SESSION, 409: CLOSED, 429: FULL },
    },
    {
      body: {
        instruction_type: "microscope.control.move_stage",
        payload: { stage_position: { x: 12.5, y: -3, z: 0 } },
      },
      answer: CREATED,
    },
  ),
  "GET /sessions/:session_id/instructions": route(
    {
      summary: "List a session's instructions, oldest first",
      allow: READERS,
      query: InstructionsQuery,
      answer: paged(InstructionView),
      refusals: { 404: NO_SESSION },
    },
    { answer: { items: [INSTRUCTION], next: null } },
  ),
  "GET /instructions/:instruction_id": route(
    {
      summary: "Show an instruction",
      details: AS_OF_DETAILS,
      allow: READERS,
      query: AsOfQuery,
      answer: InstructionView,
      refusals: { 404: NO_INSTRUCTION },
    },
    { answer: INSTRUCTION },
  ),
  "GET /instructions/:instruction_id/trace": route(
    {
      summary: "Show what caused an instruction, and each step that it took",
      allow: READERS,
      answer: Trace,
      refusals: { 404: NO_INSTRUCTION },
    },
    { answer: TRACE },
  ),
  "POST /instructions/:instruction_id/cancel": withdrawal(
    "Cancel an instruction that the agent does not have yet",
    "It was delivered, or has finished.",
  ),
  "POST /instructions/:instruction_id/reject": withdrawal("Reject an instruction that awaits approval", NOT_AWAITING),
  "POST /instructions/:instruction_id/approve": route(
    {
      summary: "Approve an instruction",
      allow: ["operator"],
      answer: ChangedView,
      refusals: { 404: NO_INSTRUCTION, 409: NOT_AWAITING },
    },
    { answer: { instruction_id: INSTRUCTION_ID, status: "delivered" } },
  ),
  "POST /instructions/:instruction_id/resend": route(
    {
      summary: "Send a finished instruction anew",
      details: "This makes a new instruction, which names the old one in `resend_of`.",
      allow: ["operator"],
      status: 201,
      answer: v.object({ ...CreatedView.entries, resend_of: v.string() }),
      refusals: { 404: NO_INSTRUCTION, 409: "It has not finished, or its session is closed.", 429: FULL },
    },
    { answer: { ...CREATED, resend_of: INSTRUCTION_ID } },
  ),
});
