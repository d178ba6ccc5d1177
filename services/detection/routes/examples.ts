import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import type { Annotation, FlightJobView, MediaView, ObjectFeature } from "#projections/detection/schemas.js";
import { PLACE } from "../../flights/routes/schemas.js";

export const MEDIA_ID = "7c0e5b1a-52d4-8f3e-a1b7-90c2d6e4f811";
export const FLIGHT_ID = "north-field";
export const MODEL = "herd-2026-03.onnx";
const TIME = "2026-03-02T09:00:00.000Z";

export const CONFIG = { probabilityThreshold: 0.4 };
export const FILE = { name: "meadow.jpg", base64: "/9j/4AAQ" };

export const DETECTION = {
  centerX: 0.412,
  centerY: 0.655,
  width: 0.031,
  height: 0.048,
  classNum: 0,
  label: "deer",
  confidence: 0.87,
};

export const ANNOTATION: Annotation = {
  time: 1.6,
  detections: [DETECTION],
  imageUrl: `/media/${MEDIA_ID}/annotations/48/image`,
  frameUrl: `/media/${MEDIA_ID}/annotations/48/frame`,
  frame: 48,
  width: 1920,
  height: 1080,
  model: MODEL,
};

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

export const FLIGHT_JOB: FlightJobView = {
  flightId: FLIGHT_ID,
  ...JOB,
  percent: 100,
  detectionCount: 31,
  failedPhotos: [],
};

export const OBJECT: ObjectFeature = {
  type: "Feature",
  id: 1,
  geometry: { type: "Point", coordinates: [PLACE.lon, PLACE.lat] },
  properties: {
    classNum: DETECTION.classNum,
    label: DETECTION.label,
    confidence: DETECTION.confidence,
    accuracyMeters: 2.4,
    sizeMeters: 1.6,
    review: null,
    frameIds: [12],
    imageUrl: `/flights/${FLIGHT_ID}/frames/12/detections/image`,
    sightings: [{ frameId: 12, ...DETECTION }],
  },
};
