import { z } from "zod";
import { INSTRUCTION_STATUSES } from "#domain/microscopes/events.js";
import type { Client } from "../client/index.js";
import { type AddTool, Id } from "./tools.js";

const PAGE_SIZE = 20;

export function addSteeringTools(add: AddTool, client: Client): void {
  const after = Id.optional().describe("`next` of the page before");

  add(
    "list_sessions",
    "List sessions with their policy, connection and counts of instructions.",
    { agent_id: Id.optional(), open_only: z.boolean().default(true), after },
    ({ open_only, ...query }) =>
      client.request("GET /sessions", {
        query: { ...query, limit: PAGE_SIZE, status: open_only ? ["active", "paused"] : undefined },
      }),
  );

  add(
    "list_instructions",
    "List a session's instructions, oldest first.",
    { session_id: Id, status: z.enum(INSTRUCTION_STATUSES).optional(), after },
    ({ session_id, ...query }) =>
      client.request("GET /sessions/:session_id/instructions", {
        params: { session_id },
        query: { ...query, limit: PAGE_SIZE },
      }),
  );

  add(
    "trace_instruction",
    "Show why an instruction was sent: the rule, its threshold, the measurements (newest first), and each attempt and acknowledgement.",
    { instruction_id: Id },
    async (params) => {
      const trace = await client.request("GET /instructions/:instruction_id/trace", { params });
      return { ...trace, messages: trace.messages.toReversed() };
    },
  );

  add(
    "diagnose_agent",
    "Say in words what is wrong with a microscope's agent, and what to do.",
    { agent_id: Id },
    (params) => client.request("GET /agents/:agent_id/diagnosis", { params }),
  );

  add(
    "what_if",
    "Run a session's recorded results through another policy: the squares that it would skip, the micrographs and time that saves, and the good micrographs that it loses. Nothing is stored or sent.",
    {
      session_id: Id,
      policy: z
        .record(z.string(), z.unknown())
        .default({})
        .describe('The values to try, such as {"ctf_resolution_minimum": 3.3}'),
      seconds_per_micrograph: z.number().optional(),
    },
    ({ session_id, ...body }) => client.request("POST /sessions/:session_id/what-if", { params: { session_id }, body }),
  );
}
