import { mkdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Refusal } from "#domain/decision.js";
import { colorOf } from "#domain/detection/classes.js";
import { type Detection, type Findings, rectangleOf } from "#domain/detection/detections.js";
import { counted, plain, print, progressLine, table, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { detectFormat } from "../../detection/media/formats.js";
import { describeFileError, type Input, listInputs } from "../../detection/media/inputs.js";
import type { MappedDetection } from "../../detection/media/orthomosaic.js";
import { type ScannedImage, scanVideo } from "../../detection/media/scanning.js";
import { MAX_IMAGE_BYTES } from "../../detection/settings.js";
import { type MappedObject, writerFor } from "./mapped.js";
import { configFrom, type ModelFlags, settingsFrom, startRunner } from "./model.js";

const PROGRESS_MS = 2000;

export interface DetectFlags extends ModelFlags {
  draw?: string;
  out?: string;
  json?: boolean;
}

interface Annotation extends Findings {
  time: number;
  frame: number;
  drawn?: string;
}

const isMapped = (detection: Detection): detection is MappedDetection => "lat" in detection;

function placeOf(detection: Detection): string[] {
  return isMapped(detection) ? [`${detection.lat.toFixed(7)},${detection.lon.toFixed(7)}`] : [];
}

function formatAnnotation(path: string, isVideo: boolean, annotation: Annotation): string[] {
  const { time, detections, drawn } = annotation;
  const rows = detections.map((detection) => {
    const { left, top, right, bottom } = rectangleOf(detection, annotation);
    const [x, y, width, height] = [left, top, right - left, bottom - top].map(Math.round);
    return [
      "",
      detection.label,
      detection.confidence.toFixed(2),
      `${width}×${height} at ${x},${y}`,
      ...placeOf(detection),
    ];
  });
  const where = isVideo ? `${path} at ${time.toFixed(2)} s` : path;
  return [
    plain(`${where}: ${counted(detections.length, "object")}${drawn ? `, drawn in ${drawn}` : ""}`),
    ...table(rows),
  ];
}

/** A file that fails is reported, and the rest are still processed. */
export async function runDetect(paths: string[], flags: DetectFlags): Promise<void> {
  const config = configFrom(flags, "files");
  const settings = settingsFrom(flags);
  const { maxPixels } = settings;
  const inputs = await listInputs(paths);
  const [writeMapped, mapped] = [flags.out && writerFor(flags.out), [] as MappedObject[]];
  if (flags.draw) await mkdir(flags.draw, { recursive: true });
  const signal = stopSignal();
  const runner = await startRunner(settings, signal);
  const colors = new Map(runner.serving?.model.classes.map((one) => [one.id, colorOf(one)]));
  let progressAtMs = performance.now();

  async function* scanFile(path: string): AsyncGenerator<ScannedImage> {
    const format = await detectFormat(path, path);
    const line = progressLine();
    const onProgress = (done: number, tiles: number): void => line(plain(`${path}: ${done} of ${tiles} tiles`));
    const search = {
      runner,
      config,
      hasForms: settings.hasForms,
      signal,
      onProgress,
      warn: (text: string) => warn(plain(text)),
    };
    const ortho =
      format.format === "tiff" &&
      (await (await import("../../detection/media/orthomosaic.js")).searchOrthomosaic(path, search));
    if (ortho) {
      for (const one of ortho.detections) mapped.push({ ...one, file: path });
      yield { ...ortho, model: "", frame: 0, timeSeconds: 0, percent: 99, isReported: true };
    } else if (writeMapped) {
      throw new Refusal(
        "invalid",
        `${path} is no georeferenced TIFF, so --out cannot say where its objects are. For photos, use fieldcast survey.`,
      );
    } else if (format.kind === "video") {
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
      const isDrawable = width * height <= maxPixels;
      if (flags.draw && !isDrawable)
        warn(plain(`${path} is too large to draw. --out gives its objects as a layer for QGIS.`));
      const annotation = {
        time,
        frame,
        width,
        height,
        detections,
        drawn: flags.draw && isDrawable ? await writeDrawing(input, image, flags.draw) : undefined,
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
    // A file with only some of the objects would pass for all.
    if (writeMapped && !process.exitCode) await writeFile(flags.out as string, writeMapped(mapped));
  } finally {
    await runner.stop();
    if (flags.json) print(JSON.stringify(results, null, 2));
  }
}
