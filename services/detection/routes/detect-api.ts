import * as v from "valibot";
import { AVAILABILITIES } from "#domain/detection/availability.js";
import { DEFAULT_CONFIG } from "#domain/detection/config.js";
import { ENGINES } from "#domain/detection/engines.js";
import { LAYOUTS } from "#domain/detection/layouts.js";
import { named, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { idSchema } from "#infra/input/schema.js";
import { ConfigView, DETECTION_FRAMES, Detection } from "#projections/detection/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { Problem } from "../../gateway/api/schemas.js";
import { ANNOTATION, CONFIG, DETECTION, FILE, MEDIA_ID, MODEL } from "./examples.js";
import { Config, FileAndConfigBody, HEADING, NO_MEDIA } from "./schemas.js";

const Model = named(
  "DetectionModel",
  v.object({
    name: v.string(),
    description: v.nullable(v.string()),
    layout: v.picklist(LAYOUTS),
    engine: v.picklist(ENGINES),
    inputWidth: Whole,
    inputHeight: Whole,
    classes: v.array(v.object({ id: Whole, name: v.string(), color: v.string(), maxSizeM: v.nullable(v.number()) })),
  }),
);

export const DETECT_API = section(HEADING, {
  "POST /detect": route(
    {
      summary: "Find objects in an image",
      details:
        "As multipart/form-data: a part `file`, and if need be a part `config` with JSON. A small image may come as " +
        "JSON instead. Boxes run from 0 to 1 across the upright image, best first. Nothing is stored.",
      allow: ["operator"],
      body: FileAndConfigBody,
      form: { files: "file", json: { config: v.optional(Config) } },
      readsOwnInput: true,
      answer: v.array(Detection),
      problem: Problem,
      refusals: {
        422: "The model failed on this image.",
        429: "The queue is full, or the key has made too many requests.",
        503: "No model is loaded.",
      },
    },
    { body: { file: FILE, config: CONFIG }, answer: [DETECTION] },
  ),
  "GET /detect/model": route(
    {
      summary: "Show the model that this gateway runs",
      details: "`model` is null while there is none. `defaults` is what a `config` starts from.",
      allow: READERS,
      takesLimitedKeys: true,
      answer: v.object({
        aiAvailability: v.picklist(AVAILABILITIES),
        errorMessage: v.nullable(v.string()),
        model: v.nullable(Model),
        defaults: ConfigView,
      }),
    },
    {
      answer: {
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
      },
    },
  ),
});

export const JOBS_API = section(HEADING, {
  "GET /detect/stream": route(
    {
      summary: "Follow detection jobs",
      details:
        "With `mediaId`, from the start of that media's latest job. Without, all media from now. Either goes on " +
        "after `Last-Event-ID`. `mediaStatus` is AIProcessing, AIProcessed (with `stopped: true` if it was stopped) " +
        "or Error (with `errorMessage`).",
      allow: READERS,
      query: (limits: Limits) => v.object({ mediaId: v.optional(idSchema(limits)) }),
      frames: DETECTION_FRAMES,
      refusals: { 404: NO_MEDIA },
    },
    {
      frame: {
        id: "5f3a9c1e-42-0-9b1d3c7a52e0",
        event: "message",
        data: { annotations: [ANNOTATION], mediaId: MEDIA_ID, mediaStatus: "AIProcessing", mediaPercent: 12 },
      },
    },
  ),
  "POST /detect/:mediaId": route(
    {
      summary: "Start a detection job on a photo or a video",
      details:
        "The body is the `config`, and may be empty. The job's annotations take the place of the last one's. Beside " +
        "an `X-API-Key`, a bearer token and `x-refresh-token` are kept for FIELDCAST_ANNOTATIONS_URL.",
      allow: ["operator"],
      body: Config,
      status: 202,
      answer: v.object({ status: v.literal("started"), mediaId: v.string() }),
      refusals: { 404: NO_MEDIA, 409: "A job is running on it." },
      takesOutsideToken: true,
    },
    { body: CONFIG, answer: { status: "started", mediaId: MEDIA_ID } },
  ),
  "DELETE /detect/:mediaId": route(
    {
      summary: "Stop a detection job",
      details: "What it has found stays. If none is running, nothing changes.",
      allow: ["operator"],
      answer: v.object({ status: v.literal("stopped"), mediaId: v.string() }),
      refusals: { 404: NO_MEDIA },
      takesOutsideToken: true,
    },
    { answer: { status: "stopped", mediaId: MEDIA_ID } },
  ),
});
