import type { Command } from "commander";
import { Refusal } from "#domain/decision.js";
import { check, type Schema } from "#infra/input/schema.js";

/** The command line or a setting is wrong. It ends the command with exit code 2. */
export class UsageError extends Error {}

/** `name` is the flag or the variable, as the user wrote it. */
export function checkSetting<Output>(schema: Schema<Output>, value: unknown, name: string): Output {
  return asUsage(() => check(schema, value, [name]));
}

export function asUsage<Output>(read: () => Output): Output {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal || (error as Error).constructor === Error
      ? new UsageError((error as Error).message)
      : error;
  }
}

/** Every command has `--json` and examples. */
export function addCommand(parent: Command, usage: string, description: string, examples: string[]): Command {
  return parent
    .command(usage)
    .description(description)
    .option("--json", "print JSON")
    .addHelpText("after", ({ command }) => {
      // In a package of its own, `fieldcast agent` is `fieldcast-agent`.
      const start = command.parent ? "fieldcast " : "fieldcast-";
      return `\nExamples:\n${examples.map((example) => `  ${start}${example}`).join("\n")}`;
    });
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
