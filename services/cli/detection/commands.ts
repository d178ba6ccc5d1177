import type { Command } from "commander";
import { addCommand } from "../usage.js";
import type { DetectFlags } from "./run.js";

export function addCommands(program: Command): void {
  addCommand(program, "detect <files...>", "Find objects in photos and video with an ONNX model; it needs no server", [
    "detect meadow.jpg --model herd.onnx",
    "detect photos/ --model herd.onnx --classes herd.names --draw marked",
    `detect DJI_0031.jpg --model herd.onnx --config '{"tilePixels":1280}' --json`,
  ])
    .option("--model <path>", "FIELDCAST_MODEL; an ONNX file, or a folder whose newest model is used")
    .option("--classes <file>", "FIELDCAST_CLASSES; a name a line, or JSON")
    .option("--config <json>", "thresholds, tiling and frames, as the routes take them; or @FILE")
    .option("--draw <folder>", "write each image there with its boxes drawn")
    .action(async (files: string[], flags: DetectFlags) => (await import("./run.js")).runDetect(files, flags));
}
