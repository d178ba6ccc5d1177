import type { FlightGeoJson, FlightView, FrameView, Waypoint } from "#projections/flights/schemas.js";
import { type FlightProgress, PLACE } from "./schemas.js";

export const TIME = "2025-06-14T09:30:00.000Z";

export const PLAN = {
  name: "North field",
  start_gps: { lat: 47.2, lon: 9.1 },
  geofences: { polygons: [{ north_west: { lat: 47.21, lon: 9.09 }, south_east: { lat: 47.19, lon: 9.12 } }] },
  camera_params: {
    focal_length: 8.8,
    sensor_width: 13.2,
    sensor_height: 8.8,
    resolution_width: 5472,
    resolution_height: 3648,
  },
  altitude: 100,
};

export const WAYPOINT: Waypoint = {
  id: "frame-1",
  ...PLACE,
  altitude: 101.4,
  confidence: 0.9,
  timestamp: TIME,
  refined: false,
};

export const FLIGHT: FlightView = {
  flight_id: "north-field",
  ...PLAN,
  description: null,
  on_lost: "ask",
  gps: "use",
  status: "processing",
  frames_processed: 1,
  frames_total: 50,
  created_at: TIME,
  updated_at: TIME,
  waypoints: [WAYPOINT],
};

export const PROGRESS: FlightProgress = {
  flight_id: "north-field",
  status: "processing",
  frames_processed: 12,
  frames_placed: 11,
  frames_total: 50,
  next_expected: 51,
  current_frame: 12,
  current_heading: 87.5,
  blocked: false,
  search_grid_size: 1,
  has_map: true,
  active_connections: 1,
  message: "11 of 50 photos are placed.",
  created_at: TIME,
  updated_at: TIME,
};

export const FRAME: FrameView = {
  frame_id: 1,
  name: "DJI_0042.JPG",
  width: 5472,
  height: 3648,
  placed: true,
  gps: PLACE,
  center_gps: PLACE,
  footprint: [
    { lat: 47.20085, lon: 9.0997 },
    { lat: 47.20085, lon: 9.1017 },
    { lat: 47.19995, lon: 9.1017 },
    { lat: 47.19995, lon: 9.0997 },
  ],
  altitude: 101.4,
  heading: 0,
  confidence: 0.9,
  accuracy_meters: 9.2,
  pitch: 0.4,
  roll: -1.1,
  is_oriented: true,
  basis: "map",
  tag_offset_meters: 2.6,
  tag_disagrees: false,
  unplaced_cause: null,
};

const { gps: _, ...properties } = FRAME;

export const GEOJSON: FlightGeoJson = {
  type: "FeatureCollection",
  name: PLAN.name,
  features: [{ type: "Feature", id: 1, geometry: { type: "Point", coordinates: [PLACE.lon, PLACE.lat] }, properties }],
};

export const FIX_CONTEXT = {
  frame_id: 12,
  placed: false,
  likely_gps: PLACE,
  photo_url: "/flights/north-field/frames/12/photo",
  photo_size: { width: 5472, height: 3648 },
  map_url: "/flights/north-field/map/18/137696/91986",
  map_size: { width: 1280, height: 1280 },
  bounds: { north_west: { lat: 47.2028, lon: 9.0967 }, south_east: { lat: 47.1981, lon: 9.1035 } },
  tiles: [
    {
      z: 18,
      x: 137_696,
      y: 91_986,
      url: "/api/satellite/tiles/18/137696/91986",
      bounds: { north_west: { lat: 47.2028, lon: 9.0967 }, south_east: { lat: 47.2018, lon: 9.0981 } },
    },
  ],
};
