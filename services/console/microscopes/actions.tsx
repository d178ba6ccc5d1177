import type { VNode } from "preact";
import type { InstructionView } from "#projections/microscopes/schemas.js";
import { api } from "../data/http.js";
import { Action, type Fields } from "../parts/action.js";
import { ReasonField } from "../parts/fields.js";

type Target = Pick<InstructionView, "instruction_id" | "sequence_number" | "status">;

const STEERING: ReadonlyMap<string, string> = new Map([
  ["skip_gridsquares", "Skip square"],
  ["include_gridsquares", "Take a skip back"],
  ["reorder_gridsquares", "Reorder squares"],
  ["reorder_foilholes", "Reorder holes"],
]);

/** The steering instructions in words, and any other by its type. */
export function titleOf(type: string): string {
  return STEERING.get(/^(?:athena|microscope)\.control\.(.*)/.exec(type)?.[1] ?? "") ?? type;
}

/** What can be done with an instruction that the agent does not have yet. */
export function InstructionActions({ instruction_id, sequence_number: number, status }: Target): VNode | null {
  const params = { instruction_id };
  const withdraw = (verb: "cancel" | "reject") => (fields: Fields) =>
    api.request(`POST /instructions/:instruction_id/${verb}`, { params, body: { reason: fields.reason || undefined } });
  if (status === "queued") {
    return (
      <Action
        label="Cancel"
        name={`Cancel instruction ${number}`}
        question={`Cancel instruction ${number}?`}
        answer="Cancel it"
        run={withdraw("cancel")}
        done={`Instruction ${number} is cancelled.`}
      >
        <p>The microscope never gets it.</p>
        <ReasonField />
      </Action>
    );
  }
  if (status !== "awaiting_approval") return null;
  return (
    <>
      <Action
        label="Reject"
        name={`Reject instruction ${number}`}
        question={`Reject instruction ${number}?`}
        run={withdraw("reject")}
        done={`Instruction ${number} is rejected.`}
      >
        <p>A rejected skip is not proposed again.</p>
        <ReasonField />
      </Action>
      <Action
        label="Approve"
        name={`Approve instruction ${number}`}
        kind="primary"
        run={() => api.request("POST /instructions/:instruction_id/approve", { params })}
        done={`Instruction ${number} is approved.`}
      />
    </>
  );
}
