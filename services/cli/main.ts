import type { Command } from "commander";
import { VERSION } from "#infra/process/version.js";
import { newProgram, runProgram } from "./program.js";

type Add = (program: Command) => void | Promise<void>;
const commandsOf = ({ addCommands }: { addCommands: Add }): Add => addCommands;

/** In the order of `--help`, each by its first command or its area. A command starts sooner for not loading the others. */
const PARTS: Readonly<Record<string, () => Promise<Add>>> = {
  serve: async () => (await import("./serve.js")).addServe,
  health: async () => (await import("./health.js")).addHealth,
  agent: async () => (await import("./agent.js")).addAgent,
  microscopes: () => import("./microscopes/commands.js").then(commandsOf),
  flights: () => import("./flights/commands.js").then(commandsOf),
  maps: () => import("./maps/commands.js").then(commandsOf),
  detection: () => import("./detection/commands.js").then(commandsOf),
  fleet: () => import("./fleet/commands.js").then(commandsOf),
  loader: async () => (await import("./loader.js")).addLoader,
  log: async () => (await import("./audit/log.js")).addLog,
  sql: async () => (await import("./projector/sql.js")).addSql,
  projections: async () => (await import("./projector/projections.js")).addProjections,
  audit: async () => (await import("./audit/audit.js")).addAudit,
  backup: async () => (await import("./audit/backup/commands.js")).addBackup,
  replay: async () => (await import("./replay.js")).addReplay,
  keys: async () => (await import("./keys.js")).addKeys,
  "secret-key": async () => (await import("./secret-key.js")).addSecretKey,
  notifications: async () => (await import("./notifications.js")).addNotifications,
  mcp: async () => (await import("./mcp.js")).addMcp,
};

const program = newProgram()
  .description("Connects instruments in the field to those who steer them, and keeps a complete record.")
  .version(VERSION)
  .addHelpText("after", "\nExamples:\n  fieldcast serve --demo\n  fieldcast sessions list\n  fieldcast agent --help");
const wanted = process.argv[2] ?? "";
for (const [name, load] of Object.entries(PARTS)) {
  if (Object.hasOwn(PARTS, wanted) && name !== wanted) continue;
  await (await load())(program);
  if (program.commands.some((command) => command.name() === wanted)) break;
}

await runProgram(program);
