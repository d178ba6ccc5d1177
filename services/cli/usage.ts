import type { Command } from "commander";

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
