import type { Command } from "commander";
import { show, table } from "#infra/process/output.js";
import type { InstructionView, Trace } from "#projections/microscopes/schemas.js";
import { numberArgument, objectArgument } from "../arguments.js";
import { addRemoteCommand, connect, type RemoteFlags, unchecked } from "../remote.js";

type Flags = RemoteFlags & { session: string } & Partial<
    Record<"payload" | "metadata" | "priority" | "expiresIn" | "status" | "reason", string>
  >;

const ID = "7d0c52e1-93b4-8f6a-a1c8-2e5b9d04f377";

function noteOf({ reason, error_message, result }: InstructionView): string {
  return (reason ?? error_message ?? result ?? "").slice(0, 80);
}

function formatInstruction(one: InstructionView): string[] {
  const note = noteOf(one);
  return [
    `Instruction ${one.sequence_number} of session ${one.session_id}: ${one.instruction_type}, ${one.status}${note && ` (${note})`}`,
    JSON.stringify(one.payload),
  ];
}

function formatTrace({ instruction, decision, messages, steps }: Trace): string[] {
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
  return [...formatInstruction(instruction), "", ...cause, "", "Steps", ...indented(table(taken))];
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
      const created = await connect(flags).request("POST /sessions/:session_id/instructions", {
        params: { session_id: flags.session },
        body: {
          instruction_type: type,
          payload: objectArgument(flags.payload ?? "{}", "--payload"),
          metadata: flags.metadata ? objectArgument(flags.metadata, "--metadata") : unchecked(flags.metadata),
          priority: unchecked(flags.priority),
          expires_in_seconds: numberArgument(flags.expiresIn, "--expires-in"),
        },
      });
      show(created, flags, ({ instruction_id }) => instruction_id);
    });

  addRemoteCommand(instructions, "list", "list a session's instructions, oldest first", [
    "instructions list --session grid-7 --status failed,declined",
  ])
    .requiredOption("--session <id>", "the session")
    .option("--status <list>", "only those with one of these statuses")
    .action(async (flags: Flags) => {
      const items = await connect(flags).list("GET /sessions/:session_id/instructions", {
        params: { session_id: flags.session },
        query: { status: unchecked(flags.status) },
      });
      const rows = items.map((one) => [
        one.sequence_number,
        one.instruction_id,
        one.instruction_type,
        one.status,
        noteOf(one),
      ]);
      show({ items }, flags, () => table([["#", "INSTRUCTION", "TYPE", "STATUS", "NOTE"], ...rows]));
    });

  addRemoteCommand(instructions, "show <instruction>", "show an instruction", [`instructions show ${ID}`]).action(
    async (instruction_id: string, flags: Flags) => {
      const params = { instruction_id };
      show(await connect(flags).request("GET /instructions/:instruction_id", { params }), flags, formatInstruction);
    },
  );

  addRemoteCommand(instructions, "trace <instruction>", "show what caused an instruction, and each step that it took", [
    `instructions trace ${ID}`,
  ]).action(async (instruction_id: string, flags: Flags) => {
    const params = { instruction_id };
    show(await connect(flags).request("GET /instructions/:instruction_id/trace", { params }), flags, formatTrace);
  });

  for (const [verb, description] of [
    ["cancel", "cancel an instruction that the agent does not have yet"],
    ["approve", "approve an instruction that awaits approval"],
    ["reject", "reject an instruction that awaits approval"],
    ["resend", "send a finished instruction anew"],
  ] as const) {
    const command = addRemoteCommand(instructions, `${verb} <instruction>`, description, [
      `instructions ${verb} ${ID}`,
    ]);
    if (verb === "cancel" || verb === "reject") command.option("--reason <text>", "why, for the record");
    command.action(async (id: string, flags: Flags) => {
      const input = { params: { instruction_id: id }, body: { reason: flags.reason } };
      const answer = await connect(flags).request(`POST /instructions/:instruction_id/${verb}`, input);
      show(answer, flags, ({ instruction_id, status }) => `Instruction ${instruction_id} is ${status}.`);
    });
  }
}
