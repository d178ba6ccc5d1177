import type { Command } from "commander";
import { addDeviceCommands, addUserCommands } from "./account-commands.js";
import { addFactoryCommands } from "./factory-commands.js";
import { addReleaseCommands } from "./release-commands.js";

export function addCommands(program: Command): void {
  // Otherwise the program would take the `--version` of `publish` for its own.
  program.enablePositionalOptions();
  for (const add of [addFactoryCommands, addReleaseCommands, addDeviceCommands, addUserCommands]) add(program);
}
