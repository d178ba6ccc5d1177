import * as v from "valibot";
import { requireSize } from "#infra/input/json.js";
import type { Limits } from "#infra/input/limits.js";
import { check, looseIdSchema, optional, type Schema } from "#infra/input/schema.js";
import type { NewInstruction } from "../commands/instructions.js";

/** Refuses an instruction that is too large, or one of Athena's three with a wrong payload. Other types pass through. */
export function createInstructionCheck(limits: Limits): (instruction: NewInstruction) => NewInstruction {
  const Id = looseIdSchema(limits);
  const some = (entries: v.ObjectEntries): Schema<unknown> => v.pipe(v.array(v.object(entries)), v.minLength(1));
  const payloads = new Map<string, Schema<unknown>>([
    [
      "athena.control.skip_gridsquares",
      v.object({
        gridsquares_to_skip: some({ gridsquare_id: Id, skip_reason: v.string(), quality_score: optional(v.number()) }),
        skip_strategy: optional(v.string()),
      }),
    ],
    [
      "athena.control.reorder_gridsquares",
      v.object({
        gridsquare_order: some({ gridsquare_id: Id, quality_score: v.number() }),
        reorder_strategy: optional(v.string()),
      }),
    ],
    [
      "athena.control.reorder_foilholes",
      // An empty order says that none of the square's holes is worth taking.
      v.object({
        gridsquare_id: Id,
        foilhole_order: v.array(v.object({ foilhole_id: Id, priority_score: v.number() })),
        reorder_reason: optional(v.string()),
      }),
    ],
  ]);
  return (instruction) => {
    const { instructionType, payload, metadata } = instruction;
    requireSize(metadata ? [payload, metadata] : payload, "The instruction", limits.messageBytes);
    const schema = payloads.get(instructionType);
    if (schema) check(schema, payload, ["payload"]);
    return instruction;
  };
}
