import type { Command } from "commander";
import { describeSetting, type Setting } from "#infra/settings/setting.js";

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

/** Adds the setting's flag, if it has one. */
export function addSettingFlag(command: Command, setting: Setting): Command {
  return setting.flag ? command.option(setting.flag, `${setting.variable}; ${describeSetting(setting)}`) : command;
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
