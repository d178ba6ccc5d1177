import * as v from "valibot";
import { between, numeral } from "#infra/input/schema.js";
import { FlightJobView, ObjectCollection } from "#projections/detection/schemas.js";
import { NO_FLIGHT, NO_PHOTO } from "../../flights/routes/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { CONFIG, FLIGHT_ID, FLIGHT_JOB, OBJECT } from "./examples.js";
import { FlightConfig, HEADING, PICTURE } from "./schemas.js";

export const GEOJSON = "application/geo+json";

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
  "GET /flights/:flight_id/objects": route(
    {
      summary: "Show the objects found in a flight, as GeoJSON",
      details:
        "An object that several photos show is one point. `minConfidence` leaves out the boxes below it. " +
        "`incomplete` is set if the job is still running, was stopped, or failed on any photo.",
      allow: READERS,
      query: v.object({ minConfidence: v.optional(numeral(between(0, 1)), 0) }),
      answer: ObjectCollection,
      files: [GEOJSON],
      refusals: { 404: NO_FLIGHT, 413: "The flight's photos have too many boxes; raise `minConfidence`." },
    },
    { answer: { type: "FeatureCollection", features: [OBJECT] } },
  ),
  "GET /flights/:flight_id/frames/:frame_id/detections/image": route({
    ...PICTURE,
    summary: "Download a flight's photo with its boxes drawn",
    refusals: { 404: NO_PHOTO },
  }),
});
