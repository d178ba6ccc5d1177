import { type Command, Option } from "commander";
import { GPS_CHOICES } from "#domain/flights/events.js";
import { addRemoteCommand } from "../remote.js";
import type { SurveyFlags } from "./survey.js";

export function addCommands(program: Command): void {
  addRemoteCommand(
    program,
    "survey <folder>",
    "place a folder of drone photos on the map, count what they show, and write a mosaic and a report",
    [
      "survey /media/card --model herd.onnx --report out/",
      "survey /media/card/DCIM --out north-field.csv",
      "survey photos --start 41.0347,-83.3057 --altitude 71 --camera camera.json --on-lost continue",
    ],
  )
    .option("--report [folder]", "write a mosaic, a report and files for GIS there; NAME-report by default")
    .option("--model <path>", "an ONNX model, to find and count objects")
    .option("--classes <file>", "the model's classes: a name a line, JSON, or a YOLO data.yaml")
    .option("--config <json>", "the search's thresholds and tiling; or @FILE")
    .addOption(
      new Option("--gps <choice>", "whether the photos' GPS tags place them where no map does")
        .choices(GPS_CHOICES)
        .default("use"),
    )
    .option("--start <lat,lon>", "about where the first photo was taken; by default its GPS tag")
    .option("--altitude <metres>", "above the ground; by default from the photos' tags")
    .option("--camera <file>", "camera_params as JSON; by default from the photos' tags")
    .option("--camera-number <number>", "on a card with photos from several cameras, the one to survey")
    .addOption(
      new Option("--on-lost <choice>", "after ten unplaced photos in a row, wait for a person or go on")
        .choices(["ask", "continue"])
        .default("ask"),
    )
    .option("--wait-for-help <minutes>", "how long a lost flight waits for a fix; 10, or on a terminal without end")
    .option("--out <file>", ".geojson, .csv, .kml, or .txt for OpenDroneMap; NAME.geojson by default")
    .option("--name <text>", "the flight's; the folder's by default")
    .option("--again", "start a new flight, and do not go on with an earlier run's")
    .action(async (folder: string, flags: SurveyFlags) => (await import("./survey.js")).survey(folder, flags));
}
