import { z } from "zod";
import { INSTRUCTION_STATUSES } from "#domain/microscopes/events.js";
import type { Trace } from "#projections/microscopes/schemas.js";
import { type NodeTransport, route } from "../client/node-transport.js";
import { type AddTool, Id } from "./tools.js";

export function addSteeringTools(add: AddTool, client: NodeTransport): void {
  const get = <Answer extends object>(path: string): Promise<Answer> => client.request("GET", path);
  const after = Id.optional().describe("`next` of the page before");

  add(
    "list_sessions",
    "List sessions with their policy, connection and counts of instructions.",
    { agent_id: Id.optional(), open_only: z.boolean().default(true), after },
    (input) =>
      get(
        route`/sessions?limit=20&agent_id=${input.agent_id ?? ""}&status=${input.open_only ? "active,paused" : ""}&after=${input.after ?? ""}`,
      ),
  );

  add(
    "list_instructions",
    "List a session's instructions, oldest first.",
    { session_id: Id, status: z.enum(INSTRUCTION_STATUSES).optional(), after },
    (input) =>
      get(
        route`/sessions/${input.session_id}/instructions?limit=20&status=${input.status ?? ""}&after=${input.after ?? ""}`,
      ),
  );

  add(
    "trace_instruction",
    "Show why an instruction was sent: the rule, its threshold, the measurements (newest first), and each attempt and acknowledgement.",
    { instruction_id: Id },
    async ({ instruction_id }) => {
      const trace = await get<Trace>(route`/instructions/${instruction_id}/trace`);
      return { ...trace, messages: trace.messages.toReversed() };
    },
  );

  add(
    "diagnose_agent",
    "Say in words what is wrong with a microscope's agent, and what to do.",
    { agent_id: Id },
    ({ agent_id }) => get(route`/agents/${agent_id}/diagnosis`),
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
    ({ session_id, ...body }) => client.request("POST", route`/sessions/${session_id}/what-if`, { body }),
  );
}
