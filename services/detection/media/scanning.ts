import type { DetectionConfig } from "#domain/detection/config.js";
import { isWorthReporting, type Sighted } from "#domain/detection/reporting.js";
import { workAhead } from "#infra/process/parallel.js";
import { type Detector, type Found, MAX_IN_FLIGHT } from "../inference/runner.js";
import { probeDuration, readFrames, type Video } from "./video.js";

/** One image that the model has looked at. */
export interface ScannedImage extends Found {
  frame: number;
  timeSeconds: number;
  /** Below 100. */
  percent: number;
  isReported: boolean;
  /** The frame itself, if it is a video's. */
  jpeg?: Buffer;
}

export interface Scan {
  config: DetectionConfig;
  /** The scan resumes after this frame. */
  lastFrame: number;
  lastReported?: Sighted;
}

export function percentOf(share: number): number {
  return Math.max(0, Math.min(99, Math.floor(100 * share)));
}

export async function* scanVideo(
  runner: Detector,
  video: Video,
  scan: Scan,
  signal?: AbortSignal,
): AsyncGenerator<ScannedImage> {
  const { config, lastFrame: after } = scan;
  const durationSeconds = (await probeDuration(video, signal)) ?? Infinity;
  let last = scan.lastReported;
  const looks = workAhead(
    readFrames(video, { after, period: config.framePeriod, signal }),
    MAX_IN_FLIGHT,
    async (one) => ({
      ...one,
      found: await runner.detect({ image: one.jpeg, name: `Frame ${one.frame} of ${video.name}`, config }, signal),
    }),
  );
  for await (const { frame, timeSeconds, jpeg, found } of looks) {
    const sighted = { timeSeconds, detections: found.detections };
    const isReported = isWorthReporting(sighted, last, config.frameSeconds);
    if (isReported) last = sighted;
    yield { ...found, frame, timeSeconds, jpeg, isReported, percent: percentOf(timeSeconds / durationSeconds) };
  }
}
