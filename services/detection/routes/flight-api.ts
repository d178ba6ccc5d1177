import * as v from "valibot";
import { MAX_DETECTIONS } from "#domain/detection/detections.js";
import { Whole } from "#infra/input/answer-schemas.js";
import { optional, text, wholeBetween } from "#infra/input/schema.js";
import { FlightJobView } from "#projections/detection/schemas.js";
import { NO_FLIGHT, NO_PHOTO } from "../../flights/routes/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { CONFIG, DETECTION, FLIGHT_ID, FLIGHT_JOB, MODEL } from "./examples.js";
import { FlightConfig, GivenDetection, HEADING, PICTURE } from "./schemas.js";

export const FLIGHT_JOBS_API = section(HEADING, {
  "POST /flights/:flight_id/detect": route(
    {
      summary: "Start a detection job on a flight's placed photos",
      details:
        "The body is the `config`, and may be empty: the camera and each photo's altitude come from the flight. " +
        "What the job finds takes the place of what the last one found.",
      allow: ["operator"],
      body: FlightConfig,
      status: 202,
      answer: v.object({ status: v.literal("started"), flightId: v.string() }),
      refusals: { 404: NO_FLIGHT, 409: "A job is running on it, or none of its photos is placed." },
      takesOutsideToken: true,
    },
    { body: CONFIG, answer: { status: "started", flightId: FLIGHT_ID } },
  ),
  "GET /flights/:flight_id/detect": route(
    {
      summary: "Show a flight's latest detection job",
      details:
        "`state` is new, running, finished, stopped or failed. " +
        "A job goes on past a photo that it cannot search, lists it in `failedPhotos`, and ends as failed.",
      allow: READERS,
      answer: FlightJobView,
      refusals: { 404: NO_FLIGHT },
    },
    { answer: FLIGHT_JOB },
  ),
  "DELETE /flights/:flight_id/detect": route(
    {
      summary: "Stop a flight's detection job",
      details: "What it has found stays. If none is running, nothing changes.",
      allow: ["operator"],
      answer: v.object({ status: v.literal("stopped"), flightId: v.string() }),
      refusals: { 404: NO_FLIGHT },
      takesOutsideToken: true,
    },
    { answer: { status: "stopped", flightId: FLIGHT_ID } },
  ),
  "POST /flights/:flight_id/findings": route(
    {
      summary: "Begin a detection job that you run yourself",
      details:
        "The body is the `config`, for the record. What you then bring takes the place of what the last job found.",
      allow: ["operator"],
      body: FlightConfig,
      status: 201,
      answer: v.object({ run: Whole }),
      refusals: { 404: NO_FLIGHT, 409: "The server's own job is running on it." },
    },
    { body: CONFIG, answer: { run: 1 } },
  ),
  "PUT /flights/:flight_id/findings/:frame_id": route(
    {
      summary: "Bring what your model found in one photo",
      details:
        "Photos come in order, and `percent: 100` ends the job. `errorMessage` says that the photo could not be searched.",
      allow: ["operator"],
      body: v.strictObject({
        run: wholeBetween(1, 2 ** 31),
        percent: wholeBetween(0, 100),
        model: text(255),
        detections: v.pipe(v.array(GivenDetection), v.maxLength(MAX_DETECTIONS)),
        errorMessage: optional(text(500)),
      }),
      isBatch: true,
      answer: v.object({ stored: v.literal(true) }),
      refusals: { 404: NO_PHOTO, 409: "That run is over, or has a later photo." },
    },
    { body: { run: 1, percent: 100, model: MODEL, detections: [DETECTION] }, answer: { stored: true } },
  ),
  "GET /flights/:flight_id/frames/:frame_id/detections/image": route({
    ...PICTURE,
    summary: "Download a flight's photo with its boxes drawn",
    refusals: { 404: NO_PHOTO },
  }),
});
