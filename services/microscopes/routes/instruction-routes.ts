import { findInstruction, listInstructions } from "#projections/microscopes/instructions.js";
import { historyOfInstruction } from "#projections/microscopes/steps.js";
import { traceInstruction } from "#projections/microscopes/trace.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originBeyondQuota, originOf } from "../../gateway/http/origin.js";
import { missingAsOf } from "../../projector/routes/as-of.js";
import { type Changed, type Created, noSuchInstruction } from "../commands/instructions.js";
import { withWholePayload, withWholePayloads } from "../commands/stored-orders.js";
import { createInstructionCheck } from "../readers/instruction-check.js";
import type { MicroscopeServices } from "../services.js";
import { type ChangedView, type CreatedView, INSTRUCTIONS_API } from "./instructions-api.js";

function createdView({ instructionId, sequenceNumber, status, createdAt }: Created): CreatedView {
  return { instruction_id: instructionId, sequence_number: sequenceNumber, status, created_at: createdAt };
}

function changedView({ instructionId, status }: Changed): ChangedView {
  return { instruction_id: instructionId, status };
}

export function instructionRoutes({ sessions, instructions, store, read, limits }: MicroscopeServices): Routes {
  const checkInstruction = createInstructionCheck(limits);
  return routes(INSTRUCTIONS_API, {
    "POST /sessions/:session_id/instructions"({ params, body, c }) {
      const { instruction_type: instructionType, payload, priority, expires_in_seconds: seconds, metadata } = body;
      const lifetimeMs = seconds && Math.round(seconds * 1000);
      const instruction = checkInstruction({ instructionType, payload, priority, metadata, lifetimeMs });
      return instructions.create(params.session_id, instruction, originOf(c)).then(createdView);
    },

    async "GET /sessions/:session_id/instructions"({ params, query: { status: statuses, ...page } }) {
      const { sessionId } = await sessions.get(params.session_id);
      const { items, next } = await read((database) => listInstructions(database, { sessionId, statuses }, page));
      return { items: await withWholePayloads(store, items), next };
    },

    async "GET /instructions/:instruction_id"({ params: { instruction_id: id }, query: { as_of: asOf } }) {
      const found = await read((database) => findInstruction(database, id), { asOf, ...historyOfInstruction(id) });
      if (!found) throw missingAsOf(asOf, `instruction ${id}`) ?? noSuchInstruction(id);
      return withWholePayload(store, found);
    },

    async "GET /instructions/:instruction_id/trace"({ params: { instruction_id: id } }) {
      const trace = await read((database) => traceInstruction(database, id));
      if (!trace) throw noSuchInstruction(id);
      return { ...trace, instruction: await withWholePayload(store, trace.instruction) };
    },

    "POST /instructions/:instruction_id/cancel": ({ params, body, c }) =>
      instructions.cancel(params.instruction_id, body.reason || "requested", originBeyondQuota(c)).then(changedView),

    "POST /instructions/:instruction_id/reject": ({ params, body, c }) =>
      instructions.reject(params.instruction_id, body.reason || "rejected", originBeyondQuota(c)).then(changedView),

    "POST /instructions/:instruction_id/approve": ({ params, c }) =>
      instructions.approve(params.instruction_id, originOf(c)).then(changedView),

    async "POST /instructions/:instruction_id/resend"({ params: { instruction_id: original }, c }) {
      return { ...createdView(await instructions.resend(original, originOf(c))), resend_of: original };
    },
  });
}
