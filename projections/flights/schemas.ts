import * as v from "valibot";
import { GPS_CHOICES, ON_LOST } from "#domain/flights/events.js";
import { BASES, UNPLACED_CAUSES } from "#domain/flights/placement.js";
import { FLIGHT_STATUSES } from "#domain/flights/status.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

/** WGS 84 degrees. */
export const Point = named("LatLon", v.object({ lat: v.number(), lon: v.number() }));
export const Bounds = named("Bounds", v.object({ north_west: Point, south_east: Point }));
export const Status = named("FlightStatus", v.picklist(FLIGHT_STATUSES));

export const Basis = named("PositionBasis", v.picklist(BASES));
export const UnplacedCause = named("UnplacedCause", v.picklist(UNPLACED_CAUSES));

export const Waypoint = named(
  "FlightWaypoint",
  v.object({
    id: v.string(),
    ...Point.entries,
    altitude: v.nullable(v.number()),
    confidence: v.number(),
    timestamp: Timestamp,
    refined: v.boolean(),
  }),
);
export type Waypoint = Infer<typeof Waypoint>;

export const FlightView = named(
  "Flight",
  v.object({
    flight_id: v.string(),
    name: v.string(),
    description: v.nullable(v.string()),
    start_gps: Point,
    geofences: v.object({ polygons: v.array(Bounds) }),
    camera_params: v.object({
      focal_length: v.number(),
      sensor_width: v.number(),
      sensor_height: v.number(),
      resolution_width: Whole,
      resolution_height: Whole,
      distortion_coefficients: v.optional(v.array(v.number())),
    }),
    altitude: v.number(),
    on_lost: v.picklist(ON_LOST),
    gps: v.picklist(GPS_CHOICES),
    frames_processed: Whole,
    frames_total: Whole,
    created_at: Timestamp,
    updated_at: Timestamp,
    status: Status,
    waypoints: v.array(Waypoint),
  }),
);
export type FlightView = Infer<typeof FlightView>;

/** A photo. Its estimates are null while it is unplaced. */
export const FrameView = named(
  "FlightPhoto",
  v.object({
    frame_id: Whole,
    name: v.string(),
    /** Pixels of the upright photo, as it was uploaded. */
    width: Whole,
    height: Whole,
    placed: v.boolean(),
    gps: v.nullable(Point),
    center_gps: v.nullable(Point),
    footprint: v.nullable(v.array(Point)),
    altitude: v.nullable(v.number()),
    heading: v.nullable(v.number()),
    confidence: v.nullable(v.number()),
    accuracy_meters: v.nullable(v.number()),
    /** Degrees by which the view swings from straight down towards the photo's bottom, and towards its right. */
    pitch: v.nullable(v.number()),
    roll: v.nullable(v.number()),
    /** False if the heading is a guess, and with it the footprint. */
    is_oriented: v.nullable(v.boolean()),
    basis: v.nullable(Basis),
    /** From `gps` to the photo's GPS tag, in a flight that uses tags. */
    tag_offset_meters: v.nullable(v.number()),
    tag_disagrees: v.boolean(),
    unplaced_cause: v.nullable(UnplacedCause),
  }),
);
export type FrameView = Infer<typeof FrameView>;

export const TileView = named("TileLink", v.object({ z: Whole, x: Whole, y: Whole, url: v.string(), bounds: Bounds }));
export type TileView = Infer<typeof TileView>;

export const EXPORT_FORMATS = [
  "geojson",
  "csv",
  "kml",
  "geo.txt",
  "footprints.geojson",
  "footprints.csv",
  "gaps.geojson",
  "gaps.csv",
] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const FlightGeoJson = named(
  "FlightGeoJson",
  v.object({
    type: v.literal("FeatureCollection"),
    name: v.string(),
    features: v.array(
      v.object({
        type: v.literal("Feature"),
        id: Whole,
        geometry: v.nullable(v.object({ type: v.literal("Point"), coordinates: v.tuple([v.number(), v.number()]) })),
        properties: v.omit(v.object(FrameView.entries), ["gps"]),
      }),
    ),
  }),
);
export type FlightGeoJson = Infer<typeof FlightGeoJson>;

const Estimate = v.object({
  frame_id: Whole,
  gps: Point,
  altitude: v.number(),
  confidence: v.number(),
  heading: v.number(),
  accuracy_meters: v.number(),
  basis: v.optional(Basis),
});
export type Estimate = Infer<typeof Estimate>;

const Outcome = named(
  "FlightOutcome",
  v.object({ frames_total: Whole, frames_placed: Whole, unplaced: v.array(Whole) }),
);

export const FLIGHT_FRAMES = {
  frame_processed: v.object({ ...Estimate.entries, timestamp: Timestamp }),
  frame_refined: v.object({ ...Estimate.entries, refined: v.literal(true) }),
  frame_withdrawn: v.object({ frame_id: Whole }),
  search_expanded: v.object({ frame_id: Whole, grid_size: Whole, status: v.picklist(["found", "not_found"]) }),
  user_input_needed: v.object({ request_id: v.string(), frame_id: Whole, candidate_tiles: v.array(TileView) }),
  processing_blocked: v.object({ frame_id: Whole, reason: v.string() }),
  processing_resumed: v.object({ frame_id: Whole, reason: v.picklist(["user_fix", "skipped", "retry"]) }),
  processing_delayed: v.object({ reason: v.string() }),
  route_api_updated: v.object({ waypoint_id: v.string(), gps: Point }),
  route_completed: Outcome,
  flight_completed: Outcome,
  flight_failed: v.object({ reason: v.string() }),
  flight_deleted: v.object({ flight_id: v.string() }),
};

type Frames = typeof FLIGHT_FRAMES;
/** What a flight's followers are told, over SSE or ZeroMQ. */
export type FlightUpdate = { [Event in keyof Frames]: { event: Event; data: Infer<Frames[Event]> } }[keyof Frames];
