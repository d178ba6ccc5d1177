import { setMaxListeners } from "node:events";
import { mkdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Refusal } from "#domain/decision.js";
import { colorOf } from "#domain/detection/classes.js";
import { type Detection, type Findings, rectangleOf } from "#domain/detection/detections.js";
import { counted, plain, print, progressLine, table, warn } from "#infra/process/output.js";
import { markHandled, workAhead } from "#infra/process/parallel.js";
import { stopSignal } from "#infra/process/signals.js";
import { MAX_IN_FLIGHT } from "../../detection/inference/runner.js";
import { detectFormat, type Format } from "../../detection/media/formats.js";
import { describeFileError, type Input, listInputs } from "../../detection/media/inputs.js";
import type { MappedDetection } from "../../detection/media/orthomosaic.js";
import { type ScannedImage, scanVideo } from "../../detection/media/scanning.js";
import { MAX_IMAGE_BYTES } from "../../detection/settings.js";
import { type MappedObject, writerFor } from "./mapped.js";
import { configFrom, type ModelFlags, settingsFrom } from "./model.js";
import { startRunners } from "./runners.js";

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

interface Look {
  isVideo: boolean;
  percent: number;
  /** Unless it is a video's frame that shows nothing new. */
  annotation?: Annotation;
}

/** It loads the readers of GeoTIFF, which most runs have no use for. */
const orthomosaics = (): Promise<typeof import("../../detection/media/orthomosaic.js")> =>
  import("../../detection/media/orthomosaic.js");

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
  // Each file in hand listens for a stop.
  setMaxListeners(0, signal);
  const runner = await startRunners(settings, inputs.length, signal);
  const colors = new Map(runner.serving?.model.classes.map((one) => [one.id, colorOf(one)]));
  let progressAtMs = performance.now();

  async function* scanFile(path: string, format: Format): AsyncGenerator<ScannedImage> {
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
    const ortho = format.format === "tiff" && (await (await orthomosaics()).searchOrthomosaic(path, search));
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

  /** Draws the image too, if that is wanted. */
  async function annotate(input: Input, image: ScannedImage): Promise<Look> {
    const { timeSeconds: time, frame, width, height, detections, percent, isReported } = image;
    const isVideo = image.jpeg !== undefined;
    if (!isReported) return { isVideo, percent };
    const isDrawable = width * height <= maxPixels;
    if (flags.draw && !isDrawable)
      warn(plain(`${input.path} is too large to draw. --out gives its objects as a layer for QGIS.`));
    const drawn = flags.draw && isDrawable ? await writeDrawing(input, image, flags.draw) : undefined;
    return { isVideo, percent, annotation: { time, frame, width, height, detections, drawn } };
  }

  /** A photo is done at once, beside those before it. What may be long, and reports as it goes, waits for its turn. */
  async function begin(input: Input): Promise<Iterable<Look> | AsyncIterable<Look>> {
    const format = await detectFormat(input.path, input.path);
    const looks = workAhead(scanFile(input.path, format), 2, (image) => annotate(input, image));
    if (
      format.kind === "video" ||
      (format.format === "tiff" && (await (await orthomosaics()).isOrthomosaic(input.path)))
    )
      return looks;
    const all: Look[] = [];
    for await (const look of looks) all.push(look);
    return all;
  }

  async function report(path: string, number: number, looks: Iterable<Look> | AsyncIterable<Look>): Promise<object> {
    const annotations: Annotation[] = [];
    let isVideo = false;
    for await (const { annotation, ...look } of looks) {
      isVideo = look.isVideo;
      if (performance.now() - progressAtMs > PROGRESS_MS && (isVideo || flags.json)) {
        warn(plain(`${number} of ${inputs.length}: ${path}${isVideo ? `, ${look.percent}%` : ""}`));
        progressAtMs = performance.now();
      }
      if (!annotation) continue;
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
    const begun = workAhead(inputs.entries(), (MAX_IN_FLIGHT + 2) * runner.processes, async ([index, input]) => ({
      input,
      index,
      looks: markHandled(begin(input)),
    }));
    for await (const { input, index, looks } of begun) {
      const result = await looks
        .then((some) => report(input.path, index + 1, some))
        .catch((cause: unknown) => {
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
