import * as v from "valibot";
import { INSTRUCTION_STATUSES, PRIORITIES } from "#domain/microscopes/events.js";
import { AnyObject, between, idSchema, optional, text } from "#infra/input/schema.js";
import { listInstructions } from "#projections/microscopes/instructions.js";
import { traceOf } from "#projections/microscopes/trace.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import { commaList, PAGE } from "../../gateway/api/schemas.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body, query } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { type Changed, type Created, noSuchInstruction } from "../commands/instructions.js";
import { createInstructionCheck } from "../readers/instruction-check.js";
import type { MicroscopeServices } from "../services.js";
import { CLOSED, INSTRUCTION, INSTRUCTION_ID, NO_INSTRUCTION, NO_SESSION, TIME, TRACE } from "./examples.js";

export const MAX_LIFETIME_SECONDS = 365 * 86_400;

const area = "Instructions";
const FULL = "The session's queue is full, or the key has made too many requests.";
const CREATED: Created = { instructionId: INSTRUCTION_ID, sequenceNumber: 1, status: "delivered", createdAt: TIME };
const WITHDRAWALS = [
  {
    verb: "cancel",
    summary: "Cancel an instruction that the agent does not have yet",
    conflict: "It was delivered, or has finished.",
    fallback: "requested",
  },
  {
    verb: "reject",
    summary: "Reject an instruction that awaits approval",
    conflict: "It does not await approval.",
    fallback: "rejected",
  },
] as const;

function createdView({ instructionId, sequenceNumber, status, createdAt }: Created): object {
  return { instruction_id: instructionId, sequence_number: sequenceNumber, status, created_at: createdAt };
}

function changedView({ instructionId, status }: Changed): object {
  return { instruction_id: instructionId, status };
}

export function addInstructionRoutes(app: App, { sessions, instructions, read, limits }: MicroscopeServices): void {
  const checked = createInstructionCheck(limits);
  const NewInstruction = v.strictObject({
    instruction_type: idSchema(limits),
    payload: AnyObject,
    priority: optional(v.picklist(PRIORITIES)),
    expires_in_seconds: optional(between(0.001, MAX_LIFETIME_SECONDS)),
    metadata: optional(AnyObject),
  });

  app.post(
    "/sessions/:session_id/instructions",
    describe({
      area,
      summary: "Send an instruction",
      details: "`status` is `delivered` if the agent was connected and had nothing in hand, else `queued`.",
      request: {
        instruction_type: "microscope.control.move_stage",
        payload: { stage_position: { x: 12.5, y: -3, z: 0 } },
      },
      status: 201,
      answer: createdView(CREATED),
      refusals: { 404: NO_SESSION, 409: CLOSED, 429: FULL },
    }),
    allow("operator"),
    body(NewInstruction),
    async (c) => {
      const {
        instruction_type: instructionType,
        payload,
        priority,
        expires_in_seconds: seconds,
        metadata,
      } = c.req.valid("json");
      const instruction = checked({
        instructionType,
        payload,
        priority,
        metadata,
        lifetimeMs: seconds && Math.round(seconds * 1000),
      });
      return c.json(createdView(await instructions.create(c.req.param("session_id"), instruction, originOf(c))), 201);
    },
  );

  app.get(
    "/sessions/:session_id/instructions",
    describe({
      area,
      summary: "List a session's instructions, oldest first",
      answer: { items: [INSTRUCTION], next: null },
      refusals: { 404: NO_SESSION },
    }),
    allow(...READERS),
    query(v.object({ ...PAGE, status: v.optional(commaList(v.picklist(INSTRUCTION_STATUSES))) })),
    async (c) => {
      const { sessionId } = await sessions.get(c.req.param("session_id"));
      const { status: statuses, ...page } = c.req.valid("query");
      return c.json(await read((database) => listInstructions(database, { sessionId, statuses }, page)));
    },
  );

  app.get(
    "/instructions/:instruction_id/trace",
    describe({
      area,
      summary: "Show what caused an instruction, and each step that it took",
      answer: TRACE,
      refusals: { 404: NO_INSTRUCTION },
    }),
    allow(...READERS),
    async (c) => {
      const instructionId = c.req.param("instruction_id");
      const trace = await read((database) => traceOf(database, instructionId));
      if (!trace) throw noSuchInstruction(instructionId);
      return c.json(trace);
    },
  );

  for (const { verb, summary, conflict, fallback } of WITHDRAWALS) {
    app.post(
      `/instructions/:instruction_id/${verb}`,
      describe({
        area,
        summary,
        request: { reason: "The square looks fine" },
        answer: changedView({ ...CREATED, status: "cancelled" }),
        refusals: { 404: NO_INSTRUCTION, 409: conflict },
      }),
      allow("operator"),
      body(v.strictObject({ reason: optional(text(1000)) })),
      async (c) =>
        c.json(
          changedView(
            await instructions[verb](
              c.req.param("instruction_id"),
              c.req.valid("json").reason || fallback,
              originOf(c),
            ),
          ),
        ),
    );
  }

  app.post(
    "/instructions/:instruction_id/approve",
    describe({
      area,
      summary: "Approve an instruction",
      answer: changedView(CREATED),
      refusals: { 404: NO_INSTRUCTION, 409: "It does not await approval." },
    }),
    allow("operator"),
    async (c) => c.json(changedView(await instructions.approve(c.req.param("instruction_id"), originOf(c)))),
  );

  app.post(
    "/instructions/:instruction_id/resend",
    describe({
      area,
      summary: "Send a finished instruction anew",
      details: "This makes a new instruction, which names the old one in `resend_of`.",
      status: 201,
      answer: { ...createdView(CREATED), resend_of: INSTRUCTION_ID },
      refusals: { 404: NO_INSTRUCTION, 409: "It has not finished, or its session is closed.", 429: FULL },
    }),
    allow("operator"),
    async (c) => {
      const original = c.req.param("instruction_id");
      return c.json({ ...createdView(await instructions.resend(original, originOf(c))), resend_of: original }, 201);
    },
  );
}
