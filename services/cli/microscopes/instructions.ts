import type { Command } from "commander";
import { show, table } from "#infra/process/output.js";
import type { InstructionView, Trace } from "#projections/microscopes/schemas.js";
import { route } from "../../client/node-transport.js";
import { numberArgument, objectArgument } from "../arguments.js";
import { addRemoteCommand, allOf, call, type RemoteFlags } from "../remote.js";

type Flags = RemoteFlags & { session: string } & Partial<
    Record<"payload" | "metadata" | "priority" | "expiresIn" | "status" | "reason", string>
  >;

const ID = "7d0c52e1-93b4-8f6a-a1c8-2e5b9d04f377";

function noteOf({ reason, error_message, result }: InstructionView): string {
  return (reason ?? error_message ?? result ?? "").slice(0, 80);
}

function describe(one: InstructionView): string[] {
  const note = noteOf(one);
  return [
    `Instruction ${one.sequence_number} of session ${one.session_id}: ${one.instruction_type}, ${one.status}${note && ` (${note})`}`,
    JSON.stringify(one.payload),
  ];
}

function tell({ instruction, decision, messages, steps }: Trace): string[] {
  const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
  const weighed = messages.map((one) => [
    one.message_id,
    one.gridsquare_id,
    one.measure ?? one.kind,
    one.value,
    one.triggered ? "<- made the rule fire" : "",
  ]);
  const cause = decision
    ? [`Rule ${decision.rule} = ${decision.threshold}: ${decision.reason}`, ...indented(table(weighed))]
    : [`Sent by ${instruction.created_by}.`];
  const taken = steps.map(({ time, step, attempt, reason, actor }) => [
    time,
    step,
    actor,
    attempt ? `attempt ${attempt}` : (reason ?? ""),
  ]);
  return [...describe(instruction), "", ...cause, "", "Steps", ...indented(table(taken))];
}

export function addInstructions(program: Command): void {
  const instructions = program
    .command("instructions")
    .alias("instruction")
    .description("send, list and trace instructions");

  addRemoteCommand(instructions, "send <type>", "send an instruction, and print its id", [
    `instructions send microscope.control.move_stage --session grid-7 --payload '{"stage_position":{"x":1,"y":2,"z":0}}'`,
    "instructions send athena.control.skip_gridsquares --session grid-7 --payload @skip.json --priority high",
  ])
    .requiredOption("--session <id>", "the session whose agent gets it")
    .option("--payload <json>", "a JSON object or @FILE; {} by default")
    .option("--metadata <json>", "a JSON object or @FILE")
    .option("--priority <priority>", "high, normal (the default) or low")
    .option("--expires-in <seconds>", "an hour by default")
    .action(async (type: string, flags: Flags) => {
      const body = {
        instruction_type: type,
        payload: objectArgument(flags.payload ?? "{}", "--payload"),
        metadata: flags.metadata && objectArgument(flags.metadata, "--metadata"),
        priority: flags.priority,
        expires_in_seconds: numberArgument(flags.expiresIn, "--expires-in"),
      };
      show(
        await call<InstructionView>(flags, "POST", route`/sessions/${flags.session}/instructions`, body),
        flags,
        (one) => one.instruction_id,
      );
    });

  addRemoteCommand(instructions, "list", "list a session's instructions, oldest first", [
    "instructions list --session grid-7 --status failed,declined",
  ])
    .requiredOption("--session <id>", "the session")
    .option("--status <list>", "only those with one of these statuses")
    .action(async (flags: Flags) =>
      show(
        await allOf<InstructionView>(flags, route`/sessions/${flags.session}/instructions`, { status: flags.status }),
        flags,
        ({ items }) =>
          table([
            ["#", "INSTRUCTION", "TYPE", "STATUS", "NOTE"],
            ...items.map((one) => [
              one.sequence_number,
              one.instruction_id,
              one.instruction_type,
              one.status,
              noteOf(one),
            ]),
          ]),
      ),
    );

  addRemoteCommand(instructions, "show <instruction>", "show an instruction", [`instructions show ${ID}`]).action(
    async (id: string, flags: Flags) =>
      show(await call<InstructionView>(flags, "GET", route`/instructions/${id}`), flags, describe),
  );

  addRemoteCommand(instructions, "trace <instruction>", "show what caused an instruction, and each step that it took", [
    `instructions trace ${ID}`,
  ]).action(async (id: string, flags: Flags) =>
    show(await call<Trace>(flags, "GET", route`/instructions/${id}/trace`), flags, tell),
  );

  for (const [verb, description] of Object.entries({
    cancel: "cancel an instruction that the agent does not have yet",
    approve: "approve an instruction that awaits approval",
    reject: "reject an instruction that awaits approval",
    resend: "send a finished instruction anew",
  })) {
    const command = addRemoteCommand(instructions, `${verb} <instruction>`, description, [
      `instructions ${verb} ${ID}`,
    ]);
    if (verb === "cancel" || verb === "reject") command.option("--reason <text>", "why, for the record");
    command.action(async (id: string, flags: Flags) => {
      const answer = await call<InstructionView>(flags, "POST", route`/instructions/${id}/${verb}`, {
        reason: flags.reason,
      });
      show(answer, flags, ({ instruction_id, status }) => `Instruction ${instruction_id} is ${status}.`);
    });
  }
}
