import * as v from "valibot";
import { Whole } from "#infra/input/answer-schemas.js";
import { MAX_BATCH_ITEMS } from "#infra/input/limits.js";
import { documentedAs } from "#infra/input/schema.js";
import { FLIGHT_FRAMES, FlightView } from "#projections/flights/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { AS_OF_DETAILS, AsOfQuery, PAGE, paged } from "../../gateway/api/schemas.js";
import { FLIGHT, PLAN, PROGRESS, TIME, WAYPOINT } from "./examples.js";
import { FixRequest, flightPlanSchema, WaypointRequest } from "./request-schemas.js";
import { FlightName, FlightProgress, HelpAccepted, NewFlight, NO_FLIGHT, NO_PHOTO, PLACE } from "./schemas.js";

const { flight_id } = FLIGHT;

export const FLIGHTS_API = section("Flights", {
  "POST /flights": route(
    {
      summary: "Create a flight",
      details:
        'The map along the way is fetched in the background. `altitude` is metres above ground. With `gps: "use"` the photos\' GPS tags place them where no map does.',
      allow: ["operator"],
      isRateLimited: true,
      body: flightPlanSchema,
      status: 201,
      answer: NewFlight,
      refusals: { 409: "The flight_id is taken." },
    },
    {
      body: { ...PLAN, rough_waypoints: [PLACE] },
      answer: { flight_id, status: "prefetching", message: "The flight is created.", created_at: TIME },
    },
  ),
  "GET /flights": route(
    {
      summary: "List flights, oldest first",
      allow: READERS,
      takesLimitedKeys: true,
      isRateLimited: true,
      query: v.object(PAGE),
      answer: paged(FlightView),
    },
    { answer: { items: [FLIGHT], next: null } },
  ),
  "GET /flights/:flight_id": route(
    {
      summary: "Show a flight with its waypoints",
      details: AS_OF_DETAILS,
      allow: READERS,
      isRateLimited: true,
      query: AsOfQuery,
      answer: FlightView,
      refusals: { 404: NO_FLIGHT },
    },
    { answer: FLIGHT },
  ),
  "DELETE /flights/:flight_id": route(
    {
      summary: "Delete a flight",
      details:
        "Its photos go, unless something else has the same bytes. Its history stays in the log, and its id stays taken.",
      allow: ["operator"],
      isRateLimited: true,
      answer: v.object({ deleted: v.literal(true), flight_id: v.string() }),
      refusals: { 404: NO_FLIGHT, 409: "It is being processed." },
    },
    { answer: { deleted: true, flight_id } },
  ),
  "PUT /flights/:flight_id/name": route(
    {
      summary: "Rename a flight",
      allow: ["operator"],
      isRateLimited: true,
      body: v.strictObject({ name: FlightName }),
      status: 204,
      refusals: { 404: NO_FLIGHT },
    },
    { body: { name: "North field, after the rain" } },
  ),
  "GET /flights/:flight_id/status": route(
    {
      summary: "Show how far a flight has come",
      allow: READERS,
      isRateLimited: true,
      answer: FlightProgress,
      refusals: { 404: NO_FLIGHT },
    },
    { answer: PROGRESS },
  ),
  "POST /flights/:flight_id/complete": route(
    {
      summary: "Say that no more photos will come",
      allow: ["operator"],
      isRateLimited: true,
      answer: FlightProgress,
      refusals: { 404: NO_FLIGHT },
    },
    { answer: PROGRESS },
  ),
  "POST /flights/:flight_id/user-fix": route(
    {
      summary: "Say where a pixel of a photo is on the ground",
      details: "With `replace: true` it moves a photo that is placed already, as after a mistyped fix.",
      allow: ["operator"],
      isRateLimited: true,
      body: FixRequest,
      answer: HelpAccepted,
      refusals: { 404: NO_PHOTO, 409: "The flight is not blocked, and the photo is not unplaced." },
    },
    {
      body: { frame_id: 12, uav_pixel: [2736, 1824], satellite_gps: PLACE },
      answer: { accepted: true, processing_resumed: true, message: "The fix for photo 12 is being applied." },
    },
  ),
  "POST /flights/:flight_id/skip": route(
    {
      summary: "Let a blocked flight go on without a fix",
      details: "A failed flight tries again.",
      allow: ["operator"],
      isRateLimited: true,
      answer: HelpAccepted,
      refusals: { 404: NO_FLIGHT, 409: "The flight is not blocked." },
    },
    { answer: { accepted: true, processing_resumed: true, message: "The flight goes on without a fix." } },
  ),
});

export const WAYPOINTS_API = section("Flights", {
  "PUT /flights/:flight_id/waypoints/batch": route(
    {
      summary: "Change many waypoints",
      details: "The good ones apply when others fail. `errors` gives the cause for each of `failed_ids`.",
      allow: ["operator"],
      isRateLimited: true,
      // The handler checks each item, so that a bad one does not stop the rest.
      body: documentedAs(
        v.pipe(v.array(WaypointRequest), v.maxLength(MAX_BATCH_ITEMS)),
        v.pipe(v.array(v.unknown()), v.maxLength(MAX_BATCH_ITEMS)),
      ),
      isBatch: true,
      answer: v.object({
        success: v.boolean(),
        updated_count: Whole,
        failed_ids: v.array(v.string()),
        errors: v.record(v.string(), v.string()),
      }),
      refusals: { 404: NO_FLIGHT },
    },
    {
      body: [WAYPOINT],
      answer: {
        success: false,
        updated_count: 1,
        failed_ids: ["frame-9"],
        errors: { "frame-9": "The flight has no waypoint frame-9." },
      },
    },
  ),
  "PUT /flights/:flight_id/waypoints/:waypoint_id": route(
    {
      summary: "Change a waypoint",
      details: "This changes the route only. To move a photo's estimate, give a fix with `replace: true`.",
      allow: ["operator"],
      isRateLimited: true,
      body: WaypointRequest,
      answer: v.object({ updated: v.literal(true), waypoint_id: v.string() }),
      refusals: { 404: "There is no such flight or waypoint." },
    },
    { body: WAYPOINT, answer: { updated: true, waypoint_id: WAYPOINT.id } },
  ),
});

export const STREAM_API = section("Flights", {
  "GET /flights/:flight_id/stream": route(
    {
      summary: "Follow a flight",
      details:
        "From its start, or after `Last-Event-ID`. The stream ends once it has sent all of a completed or deleted " +
        "flight, and a client that resumes there gets 204.",
      allow: READERS,
      status: [200, 204],
      frames: FLIGHT_FRAMES,
      refusals: { 404: NO_FLIGHT },
    },
    {
      frame: {
        id: "5f3a9c1e-42-1-9b1d3c7a52e0",
        event: "frame_processed",
        data: {
          frame_id: 1,
          gps: PLACE,
          altitude: 101.4,
          confidence: 0.9,
          heading: 87.5,
          accuracy_meters: 3.2,
          timestamp: TIME,
        },
      },
    },
  ),
});
