import * as v from "valibot";
import { OVERLAP_MEASURES } from "#domain/detection/config.js";
import { JOB_STATES } from "#domain/detection/job.js";
import { IMAGE_FORMATS, VIDEO_FORMATS } from "#domain/detection/media.js";
import { VERDICTS } from "#domain/detection/reviews.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

const DetectionFields = v.object({
  centerX: v.number(),
  centerY: v.number(),
  width: v.number(),
  height: v.number(),
  classNum: Whole,
  label: v.string(),
  confidence: v.number(),
  /** Of an oriented box, as x and y. The other fields then give the upright box around them. */
  corners: v.optional(v.array(v.tuple([v.number(), v.number()]))),
});
/** Places and sizes run from 0 to 1 across the upright image. */
export const Detection = named("Detection", DetectionFields);

/** A job's `config`, with the defaults filled in. */
export const ConfigView = named(
  "DetectionConfig",
  v.object({
    probabilityThreshold: v.number(),
    overlapThreshold: v.number(),
    overlapMeasure: v.picklist(OVERLAP_MEASURES),
    framePeriod: Whole,
    frameSeconds: v.number(),
    tileOverlapPercent: v.number(),
    tileMeters: v.number(),
    tilePixels: v.optional(Whole),
    altitude: v.optional(v.number()),
    focalLength: v.optional(v.number()),
    sensorWidth: v.optional(v.number()),
  }),
);

export const Annotation = named(
  "Annotation",
  v.object({
    /** Seconds from the start of the video. */
    time: v.number(),
    detections: v.array(Detection),
    /** With its boxes drawn. */
    imageUrl: v.string(),
    /** Without them. */
    frameUrl: v.string(),
    frame: Whole,
    width: Whole,
    height: Whole,
    model: v.string(),
  }),
);
export type Annotation = Infer<typeof Annotation>;

const MediaStatus = named("MediaStatus", v.picklist(["AIProcessing", "AIProcessed", "Error"]));
export type MediaStatus = Infer<typeof MediaStatus>;

const JobView = v.object({
  state: named("DetectionState", v.picklist(["new", ...JOB_STATES])),
  errorMessage: v.nullable(v.string()),
  config: v.nullable(ConfigView),
  startedAt: v.nullable(Timestamp),
  endedAt: v.nullable(Timestamp),
});
export type JobView = Infer<typeof JobView>;

export const MediaView = named(
  "Media",
  v.object({
    mediaId: v.string(),
    name: v.string(),
    kind: v.picklist(["image", "video"]),
    format: v.picklist([...IMAGE_FORMATS, ...VIDEO_FORMATS]),
    sizeBytes: Whole,
    sha256: v.string(),
    width: v.nullable(Whole),
    height: v.nullable(Whole),
    createdAt: Timestamp,
    ...JobView.entries,
    /** As the stream gives it. Null before the first job. */
    mediaStatus: v.nullable(MediaStatus),
    mediaPercent: v.number(),
    annotationCount: Whole,
    detectionCount: Whole,
    /** Annotations that the outside service did not get. */
    unpostedCount: Whole,
    /** The photo, or a video's first reported frame, without boxes. */
    frameUrl: v.nullable(v.string()),
  }),
);
export type MediaView = Infer<typeof MediaView>;

const FailedPhoto = named("FailedPhoto", v.object({ frameId: Whole, name: v.string(), errorMessage: v.string() }));

export const FlightJobView = named(
  "FlightDetectionJob",
  v.object({
    flightId: v.string(),
    ...JobView.entries,
    percent: v.number(),
    detectionCount: Whole,
    /** Those that could not be searched. */
    failedPhotos: v.array(FailedPhoto),
  }),
);
export type FlightJobView = Infer<typeof FlightJobView>;

const ObjectFeature = named(
  "FlightObject",
  v.object({
    type: v.literal("Feature"),
    id: Whole,
    /** Longitude, then latitude. */
    geometry: v.object({ type: v.literal("Point"), coordinates: v.tuple([v.number(), v.number()]) }),
    properties: v.object({
      classNum: Whole,
      label: v.string(),
      confidence: v.number(),
      accuracyMeters: v.number(),
      sizeMeters: v.number(),
      /** What a person has said of it. */
      review: v.nullable(v.picklist(VERDICTS)),
      frameIds: v.array(Whole),
      imageUrl: v.string(),
      sightings: v.array(v.object({ frameId: Whole, ...DetectionFields.entries })),
    }),
  }),
);
export type ObjectFeature = Infer<typeof ObjectFeature>;

export const ObjectCollection = v.object({
  type: v.literal("FeatureCollection"),
  /** Set if the job is still running, was stopped, or failed on any photo. */
  incomplete: v.optional(
    v.object({
      state: JobView.entries.state,
      percent: v.number(),
      errorMessage: v.nullable(v.string()),
      failedPhotos: v.array(FailedPhoto),
    }),
  ),
  /** By label. `count` is of all but the rejected. */
  counts: v.array(v.object({ label: v.string(), count: Whole, confirmed: Whole, added: Whole, rejected: Whole })),
  features: v.array(ObjectFeature),
});
export type ObjectCollection = Infer<typeof ObjectCollection>;

const JobUpdate = named(
  "DetectionUpdate",
  v.object({
    annotations: v.array(Annotation),
    mediaId: v.string(),
    mediaStatus: MediaStatus,
    mediaPercent: v.number(),
    stopped: v.optional(v.literal(true)),
    errorMessage: v.optional(v.string()),
  }),
);
export type JobUpdate = Infer<typeof JobUpdate>;

export const DETECTION_FRAMES = { message: JobUpdate };
