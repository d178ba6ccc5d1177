import * as v from "valibot";
import type { BatchMetadata } from "#domain/flights/batch-validator.js";
import { type FlightCreated, GPS_CHOICES, ON_LOST, type WaypointEdit } from "#domain/flights/events.js";
import type { Fix } from "#domain/flights/help.js";
import type { Limits } from "#infra/input/limits.js";
import { between, idSchema, optional, Time, text, wholeBetween } from "#infra/input/schema.js";
import { FileName, FlightName, FrameId } from "./schemas.js";

const MAX_ROUGH_WAYPOINTS = 10_000;
const MAX_GEOFENCES = 100;
const MAX_INLINE_PHOTOS = 1000;
/** Where Web Mercator maps end. */
const MAP_LATITUDE = 85;

const Longitude = between(-180, 180);
const Point = v.strictObject({ lat: between(-90, 90), lon: Longitude });
const PointOnMap = v.strictObject({ lat: between(-MAP_LATITUDE, MAP_LATITUDE), lon: Longitude });
const Pixels = wholeBetween(1, 100_000);

const Geofence = v.pipe(
  v.strictObject({ north_west: Point, south_east: Point }),
  v.check(({ north_west, south_east }) => north_west.lat > south_east.lat, "must have north_west north of south_east"),
  v.check(
    ({ north_west, south_east }) => south_east.lon > north_west.lon || north_west.lon - south_east.lon > 180,
    "must have north_west west of south_east",
  ),
);

const Camera = v.strictObject({
  focal_length: between(0.1, 2000),
  sensor_width: between(0.1, 500),
  sensor_height: between(0.1, 500),
  resolution_width: Pixels,
  resolution_height: Pixels,
  distortion_coefficients: optional(v.pipe(v.array(between(-100, 100)), v.maxLength(5))),
});

export interface FlightPlan extends Omit<FlightCreated, "type"> {
  flightId?: string;
}

export function flightPlanSchema(limits: Limits) {
  const FlightId = v.pipe(
    idSchema(limits),
    v.check((id) => id !== "batch-rules", 'cannot be "batch-rules", which is a route'),
  );
  return v.pipe(
    v.strictObject({
      flight_id: optional(FlightId),
      name: FlightName,
      description: optional(text(5000)),
      start_gps: PointOnMap,
      rough_waypoints: optional(v.pipe(v.array(PointOnMap), v.maxLength(MAX_ROUGH_WAYPOINTS))),
      geofences: optional(v.strictObject({ polygons: v.pipe(v.array(Geofence), v.maxLength(MAX_GEOFENCES)) })),
      camera_params: Camera,
      altitude: between(1, 20_000),
      on_lost: optional(v.picklist(ON_LOST)),
      gps: optional(v.picklist(GPS_CHOICES)),
    }),
    v.transform(
      (given): FlightPlan => ({
        flightId: given.flight_id,
        name: given.name,
        description: given.description,
        onLost: given.on_lost ?? "ask",
        setup: {
          start: given.start_gps,
          roughWaypoints: given.rough_waypoints ?? [],
          geofences: given.geofences?.polygons ?? [],
          camera: given.camera_params,
          altitudeMeters: given.altitude,
          ...(given.gps === "use" && { usesTags: true }),
        },
      }),
    ),
  );
}

export const FixRequest = v.pipe(
  v.strictObject({
    frame_id: FrameId,
    uav_pixel: v.pipe(v.array(v.number()), v.minLength(2), v.maxLength(2)),
    satellite_gps: PointOnMap,
    replace: optional(v.boolean()),
  }),
  v.transform(
    ({ frame_id, uav_pixel: [x = 0, y = 0], satellite_gps, replace }): Fix => ({
      replaces: replace,
      frameId: frame_id,
      pixel: [x, y],
      gps: satellite_gps,
    }),
  ),
);

/** A waypoint that a person sets is certain unless they say otherwise. */
export const WaypointRequest = v.pipe(
  v.strictObject({
    id: optional(text(200)),
    ...Point.entries,
    altitude: optional(between(-1000, 20_000)),
    confidence: optional(between(0, 1)),
    timestamp: optional(Time),
    refined: optional(v.boolean()),
  }),
  v.transform(
    ({ id, lat, lon, altitude, confidence = 1, timestamp, refined = false }): WaypointEdit & { id?: string } => ({
      id,
      gps: { lat, lon },
      altitudeMeters: altitude,
      confidence,
      timestamp,
      refined,
    }),
  ),
);

export const Metadata = v.pipe(
  v.strictObject({
    start_sequence: FrameId,
    end_sequence: FrameId,
    batch_number: optional(wholeBetween(0, 2 ** 31 - 1)),
    final: optional(v.boolean()),
    original_names: optional(v.array(FileName)),
    gps_tags: optional(
      v.array(v.nullable(v.strictObject({ ...PointOnMap.entries, heading: optional(between(0, 360)) }))),
    ),
  }),
  v.transform(
    (given): BatchMetadata => ({
      startSequence: given.start_sequence,
      endSequence: given.end_sequence,
      batchNumber: given.batch_number,
      isFinal: given.final ?? false,
      originalNames: given.original_names,
      gpsTags: given.gps_tags,
    }),
  ),
);

const Base64 = v.pipe(
  v.string(),
  v.check((given) => !/[^\w+/=\s-]/.test(given), "must be base64"),
);

/** For a small batch from a client that cannot send a form. */
export const InlineBatch = v.strictObject({
  metadata: Metadata,
  images: v.pipe(v.array(v.strictObject({ name: FileName, base64: Base64 })), v.maxLength(MAX_INLINE_PHOTOS)),
});
