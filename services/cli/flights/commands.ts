import { type Command, Option } from "commander";
import { addRemoteCommand } from "../remote.js";
import type { SurveyFlags } from "./survey.js";

export function addCommands(program: Command): void {
  addRemoteCommand(
    program,
    "survey <folder>",
    "place a folder of drone photos on the map, and write where each was taken",
    [
      "survey /media/card/DCIM --out north-field.csv",
      "survey photos --start 41.0347,-83.3057 --altitude 71 --camera camera.json --on-lost continue",
    ],
  )
    .option("--start <lat,lon>", "about where the first photo was taken; by default its GPS tag")
    .option("--altitude <metres>", "above the ground; by default from the photos' tags")
    .option("--camera <file>", "camera_params as JSON; by default from the photos' tags")
    .addOption(
      new Option("--on-lost <choice>", "after ten unplaced photos in a row, wait for a person or go on")
        .choices(["ask", "continue"])
        .default("ask"),
    )
    .option("--out <file>", ".geojson, .csv, .kml, or .txt for OpenDroneMap; NAME.geojson by default")
    .option("--name <text>", "the flight's; the folder's by default")
    .option("--again", "start a new flight, and do not go on with an earlier run's")
    .action(async (folder: string, flags: SurveyFlags) => (await import("./survey.js")).survey(folder, flags));
}
