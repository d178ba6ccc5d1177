import { Command, CommanderError } from "commander";
import { messageOf } from "#infra/process/errors.js";
import { ascii, plain, warn } from "#infra/process/output.js";
import { VERSION } from "#infra/process/version.js";
import { UsageError } from "#infra/settings/usage-error.js";

const LASTING = ["serve", "agent", "loader"];

/** The commands that are added to it inherit how it reports a wrong command line. */
export function newProgram(): Command {
  return new Command("fieldcast").showHelpAfterError("Add --help to see the usage.").exitOverride();
}

/** Runs one command as the whole program, such as `fieldcast agent` as `fieldcast-agent`. */
export async function runAlone(add: (program: Command) => void): Promise<void> {
  const program = newProgram();
  add(program);
  const [command = program] = program.commands;
  const name = command.name();
  command.parent = null;
  await runProgram(command.name(`fieldcast-${name}`).version(VERSION), () => name);
}

/** Runs this process's command line, and sets its exit code. */
export async function runProgram(program: Command, commandName = (): string => program.args[0] ?? ""): Promise<void> {
  // Output that nobody reads any more, as after `| head`, ends a command quietly. A server or an agent goes on with its work.
  const isLasting = (): boolean => LASTING.includes(commandName());
  process.stderr.on("error", () => {});
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (isLasting()) return;
    if (error.code === "EPIPE") process.exit();
    warn(`The output is incomplete: ${messageOf(error)}.`);
    process.exit(1);
  });

  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      for (const line of messageOf(error).split("\n")) warn(commandName() === "agent" ? ascii(line) : plain(line));
      process.exitCode = error instanceof UsageError ? 2 : 1;
    }
  }
  // A driver that still waits for an engine which is away must not keep a stopped server alive.
  if (isLasting()) setTimeout(() => process.exit(), 500).unref();
}
