import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import { annotationOf } from "#projections/detection/feed.js";
import type { FlightJobView } from "#projections/detection/flight-objects.js";
import type { MediaView } from "#projections/detection/media.js";

export const MEDIA_ID = "7c0e5b1a-52d4-8f3e-a1b7-90c2d6e4f811";
const TIME = "2026-03-02T09:00:00.000Z";
const MODEL = "herd-2026-03.onnx";

export const CONFIG = { probabilityThreshold: 0.4 };

export const DETECTION = {
  centerX: 0.412,
  centerY: 0.655,
  width: 0.031,
  height: 0.048,
  classNum: 0,
  label: "deer",
  confidence: 0.87,
};

export const ANNOTATION = annotationOf(MEDIA_ID, {
  frame: 48,
  timeSeconds: 1.6,
  width: 1920,
  height: 1080,
  model: MODEL,
  detections: [DETECTION],
});

const JOB = { state: "finished", errorMessage: null, config: DEFAULT_CONFIG, startedAt: TIME, endedAt: TIME } as const;

export const MEDIA: MediaView = {
  mediaId: MEDIA_ID,
  name: "meadow.mp4",
  kind: "video",
  format: "mp4",
  sizeBytes: 48_211_904,
  sha256: "5d41".repeat(16),
  width: 1920,
  height: 1080,
  createdAt: TIME,
  ...JOB,
  mediaStatus: "AIProcessed",
  mediaPercent: 100,
  annotationCount: 14,
  detectionCount: 31,
  unpostedCount: 0,
  frameUrl: ANNOTATION.frameUrl,
};

export const FLIGHT_JOB: FlightJobView = { flightId: "north-field", ...JOB, percent: 100, detectionCount: 31 };

export const MODEL_VIEW = {
  aiAvailability: "Enabled",
  errorMessage: null,
  model: {
    name: MODEL,
    description: "Trained on the spring counts",
    layout: "yolov8",
    engine: "cpu",
    inputWidth: 640,
    inputHeight: 640,
    classes: [{ id: 0, name: "deer", color: "#ff4d4f", maxSizeM: 3 }],
  },
  defaults: DEFAULT_CONFIG,
};
