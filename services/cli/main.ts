import { VERSION } from "#infra/process/version.js";
import { addAgent } from "./agent.js";
import { addAudit } from "./audit/audit.js";
import { addBackup } from "./audit/backup/commands.js";
import { addLog } from "./audit/log.js";
import { addKeys } from "./keys.js";
import { addLoader } from "./loader.js";
import { addMcp } from "./mcp.js";
import { newProgram, runProgram } from "./program.js";
import { addProjections } from "./projector/projections.js";
import { addSql } from "./projector/sql.js";
import { addReplay } from "./replay.js";
import { addServe } from "./serve.js";

/** In the order of `--help`. */
const AREAS = [
  await import("./microscopes/commands.js"),
  await import("./flights/commands.js"),
  await import("./maps/commands.js"),
  await import("./detection/commands.js"),
  await import("./fleet/commands.js"),
];

const program = newProgram()
  .description("Connects instruments in the field to those who steer them, and keeps a complete record.")
  .version(VERSION)
  .addHelpText("after", "\nExamples:\n  fieldcast serve --demo\n  fieldcast sessions list\n  fieldcast agent --help");
for (const add of [
  addServe,
  addAgent,
  ...AREAS.map(({ addCommands }) => addCommands),
  addLoader,
  addLog,
  addSql,
  addProjections,
  addAudit,
  addBackup,
  addReplay,
  addKeys,
  addMcp,
])
  await add(program);

await runProgram(program);
