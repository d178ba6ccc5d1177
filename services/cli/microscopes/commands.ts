import type { Command } from "commander";
import { addRemoteCommand } from "../remote.js";
import { addCommand, collect } from "../usage.js";
import { addEpu } from "./epu.js";
import type { FeedFlags } from "./feed.js";
import { addInsight } from "./insight.js";
import { addInstructions } from "./instructions.js";
import { addResults } from "./results.js";
import { addSessions } from "./sessions.js";
import type { SimulateFlags } from "./simulate.js";

function addFeed(program: Command): void {
  addRemoteCommand(
    program,
    "feed <file>",
    "post a pipeline's results: JSON, CSV, or the output of RELION, CTFFIND, Gctf, cryoSPARC or Warp (- reads stdin)",
    [
      "feed results.jsonl --session grid-7",
      "feed scores.csv --session grid-7 --gridsquare GS_4",
      "feed corrected_micrographs.star --session grid-7 --frames 24",
      "feed CtfFind/job003 --follow --session grid-7",
    ],
  )
    .option("--session <id>", "the session of the messages that name none")
    .option("--gridsquare <id>", "the square of a table's rows that name none")
    .option("--frames <count>", "frames in a movie, to get the average motion from a table's total motion")
    .option("--follow", "go on with what is added to the file, or to any file in the folder, until Ctrl-C")
    .action(async (path: string, flags: FeedFlags) => (await import("./feed.js")).feed(path, flags));
}

function addSimulate(program: Command): void {
  addCommand(
    program,
    "simulate <file...>",
    "play a past night again under each policy, and compare the good micrographs",
    [
      "simulate micrographs.csv",
      "simulate micrographs.csv predictions.csv --policy ctf_resolution_minimum=6 --chart night.svg",
      "simulate micrographs_ctf.star --pace 5,30,180 --budgets 20,40",
    ],
  )
    .option(
      "--policy <setting>",
      "for all, such as what is good: name=value, a JSON object or @FILE; may be repeated",
      collect,
    )
    .option("--compare <setting>", "one more policy to try, in the same forms; may be repeated", collect)
    .option("--budgets <list>", "lengths of the night, in percent of the whole grid's time", "10,25,50,100")
    .option("--pace <seconds>", "to the next HOLE,PATCH,SQUARE[,SHOT]; by default the medians of acquired_at")
    .option("--lag <seconds>", "from a micrograph to its results", "120")
    .option("--orders <count>", "how many orders of the squares to average over, up to 10,000", "50")
    .option("--grid <id>", "which, if the file has several")
    .option("--frames <count>", "frames in a movie, to get the average motion from a table's total motion")
    .option("--chart <file>", "also write the chart as SVG")
    .action(async (paths: string[], flags: SimulateFlags) => (await import("./simulate.js")).simulate(paths, flags));
}

export function addCommands(program: Command): void {
  for (const add of [addEpu, addFeed, addSessions, addInstructions, addResults, addInsight, addSimulate]) add(program);
}
