// Sessions, connections and instructions in the shapes of SmartEM's debug routes.
import * as v from "valibot";
import { Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { InstructionStatus, InstructionView, SessionView } from "./schemas.js";

/** These routes have no pages. They list the newest, up to this many, and count them all. */
export const MAX_LISTED = 10_000;

export type SmartemSession = Infer<typeof SmartemSession>;
export const SmartemSession = v.object({
  ...v.pick(v.object(SessionView.entries), [
    "session_id",
    "agent_id",
    "acquisition_uuid",
    "name",
    "description",
    "status",
    "created_at",
    "last_activity_at",
    "experimental_parameters",
  ]).entries,
  started_at: Timestamp,
});

export type SmartemInstruction = Infer<typeof SmartemInstruction>;
const SmartemInstruction = v.object({
  ...v.pick(v.object(InstructionView.entries), [
    "instruction_id",
    "agent_id",
    "instruction_type",
    "payload",
    "sequence_number",
    "priority",
    "created_at",
    "expires_at",
    "metadata",
  ]).entries,
  sent_at: v.nullable(Timestamp),
  status: v.picklist(["pending", "sent", "acknowledged", "expired"]),
  fieldcast_status: InstructionStatus,
  acknowledged_at: v.nullable(Timestamp),
  acknowledgements_count: Whole,
});

export type SmartemInstructions = Infer<typeof SmartemInstructions>;
export const SmartemInstructions = v.object({
  session_id: v.string(),
  total_instructions: Whole,
  /** How many acknowledgements had each status. */
  acknowledgement_statistics: v.record(v.string(), Whole),
  instructions: v.array(SmartemInstruction),
});
