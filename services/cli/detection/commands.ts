import type { Command } from "commander";
import { addRemoteCommand, type RemoteFlags } from "../remote.js";
import { addCommand } from "../usage.js";
import type { DetectFlags } from "./run.js";

export function addCommands(program: Command): void {
  addCommand(
    program,
    "detect <files...>",
    "Find objects in photos, video and orthomosaics with an ONNX model; it needs no server",
    [
      "detect meadow.jpg --model herd.onnx",
      "detect orthomosaic.tif --model herd.onnx --out herd.geojson",
      "detect photos/ --model herd.onnx --classes herd.names --draw marked",
      `detect DJI_0031.jpg --model herd.onnx --config '{"tilePixels":1280}' --json`,
    ],
  )
    .option("--model <path>", "FIELDCAST_MODEL; an ONNX file, or a folder whose newest model is used")
    .option("--classes <file>", "FIELDCAST_CLASSES; a name a line, JSON, or a YOLO data.yaml")
    .option("--config <json>", "thresholds, tiling and frames, as the routes take them; or @FILE")
    .option("--out <file>", "for orthomosaics: the objects' places, as .geojson or .csv")
    .option("--draw <folder>", "write each image there with its boxes drawn")
    .action(async (files: string[], flags: DetectFlags) => (await import("./run.js")).runDetect(files, flags));

  const objects = program
    .command("objects")
    .alias("object")
    .description("list a flight's objects, and correct the count");
  const load = () => import("./objects.js");
  addRemoteCommand(objects, "list <flight>", "list the objects with their numbers, and count them", [
    "objects list north",
  ]).action(async (flightId: string, flags: RemoteFlags) => (await load()).listObjects(flightId, flags));
  for (const verb of ["confirm", "reject"] as const) {
    addRemoteCommand(objects, `${verb} <flight> <numbers...>`, `${verb} objects; this outlasts a new search`, [
      `objects ${verb} north 3 12`,
    ]).action(async (flightId: string, numbers: string[], flags: RemoteFlags) =>
      (await load()).reviewObjects(`${verb}ed`, flightId, numbers, flags),
    );
  }
  addRemoteCommand(objects, "add <flight> <label>", "add an object that the model missed", [
    "objects add north deer --at 41.0352,-83.3049",
  ])
    .requiredOption("--at <lat,lon>", "where it is on the mosaic")
    .action(async (flightId: string, label: string, flags: RemoteFlags & { at: string }) =>
      (await load()).addObject(flightId, label, flags),
    );
}
