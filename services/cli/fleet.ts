import type { Command } from "commander";
import { addDeviceCommands, addUserCommands } from "./fleet/account-commands.js";
import { addFactoryCommands } from "./fleet/factory-commands.js";
import { addReleaseCommands } from "./fleet/release-commands.js";

export function addFleet(program: Command): void {
  // Otherwise the program would take the `--version` of `publish` for its own.
  program.enablePositionalOptions();
  for (const add of [addFactoryCommands, addReleaseCommands, addDeviceCommands, addUserCommands]) add(program);
}
