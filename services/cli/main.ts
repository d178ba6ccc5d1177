import { Command, CommanderError } from "commander";
import { messageOf } from "#infra/process/errors.js";
import { VERSION } from "#infra/process/version.js";
import { addAgent } from "./agent.js";
import { addAudit } from "./audit.js";
import { addBackup } from "./backup.js";
import { addDetect } from "./detect.js";
import { addEpu } from "./epu.js";
import { addFeed } from "./feed/feed.js";
import { addFleet } from "./fleet.js";
import { addInsight } from "./insight.js";
import { addInstructions } from "./instructions.js";
import { addKeys } from "./keys.js";
import { addLoader } from "./loader.js";
import { addLog } from "./log.js";
import { addMaps } from "./maps.js";
import { addMcp } from "./mcp.js";
import { ascii, plain, warn } from "./output.js";
import { addProjections } from "./projections.js";
import { addReplay } from "./replay.js";
import { addResults } from "./results.js";
import { addServe } from "./serve.js";
import { addSessions } from "./sessions.js";
import { addSql } from "./sql.js";
import { addSurvey } from "./survey/survey.js";
import { UsageError } from "./usage.js";

const program = new Command("fieldcast")
  .description("Connects instruments in the field to those who steer them, and keeps a complete record.")
  .version(VERSION)
  .showHelpAfterError("Add --help to see the usage.")
  .addHelpText("after", "\nExamples:\n  fieldcast serve --demo\n  fieldcast sessions list\n  fieldcast agent --help")
  .exitOverride();
for (const add of [
  addServe,
  addAgent,
  addEpu,
  addFeed,
  addLog,
  addSessions,
  addInstructions,
  addResults,
  addInsight,
  addSurvey,
  addMaps,
  addDetect,
  addFleet,
  addLoader,
  addSql,
  addProjections,
  addAudit,
  addBackup,
  addReplay,
  addKeys,
  addMcp,
])
  add(program);

// Output that nobody reads any more, as after `| head`, ends a command quietly. A server or an agent goes on with its work.
const isLasting = (): boolean => ["serve", "agent", "loader"].includes(program.args[0] ?? "");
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
    for (const line of messageOf(error).split("\n")) warn(program.args[0] === "agent" ? ascii(line) : plain(line));
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
// A driver that still waits for an engine which is away must not keep a stopped server alive.
if (isLasting()) setTimeout(() => process.exit(), 500).unref();
