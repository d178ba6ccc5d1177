import { mkdir, readFile, stat, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { Refusal } from "#domain/decision.js";
import { colorOf } from "#domain/detection/classes.js";
import type { DetectionConfig } from "#domain/detection/config.js";
import { type Findings, rectangleOf } from "#domain/detection/detections.js";
import { messageOf } from "#infra/process/errors.js";
import { counted, plain, print, table, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { dataFolder } from "#infra/settings/data-folder.js";
import { createReader } from "#infra/settings/setting.js";
import { checkSetting, UsageError } from "#infra/settings/usage-error.js";
import { Runner } from "../../detection/inference/runner.js";
import { detectFormat } from "../../detection/media/formats.js";
import { describeFileError, type Input, listInputs } from "../../detection/media/inputs.js";
import { type ScannedImage, scanVideo } from "../../detection/media/scanning.js";
import { type LoadOptions, loadModel } from "../../detection/model/loading.js";
import { modelsAt, sidecarOf } from "../../detection/model/sources.js";
import { Config } from "../../detection/routes/schemas.js";
import type { ModelSettings } from "../../detection/settings.js";
import { MAX_IMAGE_BYTES, readClasses, readModelSettings } from "../../detection/settings.js";
import { objectArgument } from "../arguments.js";

const PROGRESS_MS = 2000;

export interface DetectFlags {
  model?: string;
  classes?: string;
  config?: string;
  draw?: string;
  json?: boolean;
}

interface Annotation extends Findings {
  time: number;
  frame: number;
  drawn?: string;
}

function settingsFrom(flags: DetectFlags): ModelSettings {
  const env = flags.classes ? { ...process.env, FIELDCAST_CLASSES: undefined } : process.env;
  const settings = readModelSettings(createReader(env));
  const classes = flags.classes ? readClasses(flags.classes, "--classes") : settings.classes;
  return { ...settings, classes, model: flags.model ?? settings.model };
}

async function startRunner(settings: ModelSettings, signal: AbortSignal): Promise<Runner> {
  const place = settings.model;
  if (!place) throw new UsageError("Name an ONNX model with --model, or with FIELDCAST_MODEL.");
  const [path] = await modelsAt(place).catch((error: unknown) => {
    throw new UsageError(`The model ${describeFileError(place, error)}`);
  });
  if (!path) throw new UsageError(`The folder ${place} holds no .onnx file.`);
  const say = (...line: unknown[]): void => warn(plain(String(line.at(-1))));
  const logger: LoadOptions["logger"] = { info: say, warn: say, debug() {} };
  const engineFolder = join(dataFolder(undefined, process.env).path, "detector", "engines");
  const runner = new Runner();
  try {
    const file = { path, sidecar: await sidecarOf(path) };
    const loaded = await loadModel(basename(path), file, { settings, engineFolder, logger, signal });
    await runner.swap({ ...loaded, release: async () => {} });
    return runner;
  } catch (error) {
    throw new Error(`The model ${path} cannot be loaded. ${messageOf(error)}`);
  }
}

function formatAnnotation(path: string, isVideo: boolean, annotation: Annotation): string[] {
  const { time, detections, drawn } = annotation;
  const rows = detections.map((detection) => {
    const { left, top, right, bottom } = rectangleOf(detection, annotation);
    const [x, y, width, height] = [left, top, right - left, bottom - top].map(Math.round);
    return ["", detection.label, detection.confidence.toFixed(2), `${width}×${height} at ${x},${y}`];
  });
  const where = isVideo ? `${path} at ${time.toFixed(2)} s` : path;
  return [
    plain(`${where}: ${counted(detections.length, "object")}${drawn ? `, drawn in ${drawn}` : ""}`),
    ...table(rows),
  ];
}

/** A file that fails is reported, and the rest are still processed. */
export async function runDetect(paths: string[], flags: DetectFlags): Promise<void> {
  const config: DetectionConfig = checkSetting(Config, objectArgument(flags.config ?? "{}", "--config"), "--config");
  const settings = settingsFrom(flags);
  const { maxPixels } = settings;
  const inputs = await listInputs(paths);
  if (flags.draw) await mkdir(flags.draw, { recursive: true });
  const signal = stopSignal();
  const runner = await startRunner(settings, signal);
  const colors = new Map(runner.serving?.model.classes.map((one) => [one.id, colorOf(one)]));
  let progressAtMs = performance.now();

  async function* scanFile(path: string): AsyncGenerator<ScannedImage> {
    const format = await detectFormat(path, path);
    if (format.kind === "video") {
      yield* scanVideo(runner, { ...format, path, name: path, maxPixels }, { config, lastFrame: -1 }, signal);
    } else if ((await stat(path)).size > MAX_IMAGE_BYTES) {
      throw new Refusal("too_large", `${path} is larger than ${MAX_IMAGE_BYTES} bytes, which is the most.`);
    } else {
      const found = await runner.detect({ image: path, name: path, config }, signal);
      yield { ...found, frame: 0, timeSeconds: 0, percent: 99, isReported: true };
    }
  }

  /** The suffix keeps a drawing from replacing its photo when both are in one folder. */
  async function writeDrawing(
    { path, stem }: Input,
    { jpeg, frame, detections }: ScannedImage,
    folder: string,
  ): Promise<string> {
    const { draw } = await import("../../detection/media/drawing.js");
    const target = join(folder, `${stem}${jpeg ? `.${String(frame).padStart(6, "0")}` : ""}.boxes.jpg`);
    await writeFile(target, await draw(async () => jpeg ?? readFile(path), path, { detections, colors, maxPixels }));
    return target;
  }

  async function processFile(input: Input, number: number): Promise<object> {
    const { path } = input;
    const annotations: Annotation[] = [];
    let isVideo = false;
    for await (const image of scanFile(path)) {
      isVideo = image.jpeg !== undefined;
      if (performance.now() - progressAtMs > PROGRESS_MS && (isVideo || flags.json)) {
        warn(plain(`${number} of ${inputs.length}: ${path}${isVideo ? `, ${image.percent}%` : ""}`));
        progressAtMs = performance.now();
      }
      if (!image.isReported) continue;
      const { timeSeconds: time, frame, width, height, detections } = image;
      const annotation = {
        time,
        frame,
        width,
        height,
        detections,
        drawn: flags.draw && (await writeDrawing(input, image, flags.draw)),
      };
      annotations.push(annotation);
      if (!flags.json) formatAnnotation(path, isVideo, annotation).forEach((line) => void print(line));
    }
    if (!isVideo) {
      const { time: _, frame: __, ...photo } = annotations[0] as Annotation;
      return { file: path, ...photo };
    }
    if (annotations.length === 0 && !flags.json) print(plain(`${path}: 0 objects`));
    return { file: path, annotations };
  }

  const results: object[] = [];
  try {
    for (const [index, input] of inputs.entries()) {
      const result = await processFile(input, index + 1).catch((cause: unknown) => {
        if (signal.aborted) throw new Error(`Stopped at ${input.path}.`);
        const error = describeFileError(input.path, cause);
        warn(plain(error));
        process.exitCode = 1;
        return { file: input.path, error };
      });
      if (flags.json) results.push(result);
    }
  } finally {
    await runner.stop();
    if (flags.json) print(JSON.stringify(results, null, 2));
  }
}
