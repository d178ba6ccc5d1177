import type { Json } from "../json.js";
import type { Point, TileAddress } from "../maps/point.js";

/** As the user gives it. Lengths are millimetres. */
export interface CameraParams {
  focal_length: number;
  sensor_width: number;
  sensor_height: number;
  resolution_width: number;
  resolution_height: number;
  /** OpenCV's order: k1, k2, p1, p2, k3. */
  distortion_coefficients?: number[];
}

export interface Geofence {
  north_west: Point;
  south_east: Point;
}

/** What placing knows of a flight before its first photo. It never changes. */
export interface FlightSetup {
  start: Point;
  roughWaypoints: Point[];
  geofences: Geofence[];
  camera: CameraParams;
  /** Metres above ground, as stated. */
  altitudeMeters: number;
  /** Without it, the photos' GPS tags are not even read. */
  usesTags?: true;
}

/** Where the camera says that it was. */
export interface GpsTag extends Point {
  /** Of the photo's top, in degrees clockwise from north. */
  heading?: number;
}

/**
 * What a position rests on: the photo's own match with the `map`, a person's `fix`, matches with `neighbours` that rest on
 * one of those, the `tags` of photos that match each other, or its `own_tag` alone.
 */
export const BASES = ["map", "fix", "neighbours", "tags", "own_tag"] as const;
export type Basis = (typeof BASES)[number];

export const UNPLACED_CAUSES = ["blank", "no_map", "no_match", "false_tag", "too_uncertain", "outside_fences"] as const;
export type UnplacedCause = (typeof UNPLACED_CAUSES)[number];

/** Of the upright photo as it was uploaded. */
export interface PhotoSize {
  width: number;
  height: number;
}

/** Where a photo was taken. */
export interface Placement {
  frameId: number;
  /** The camera. */
  gps: Point;
  /** The ground at the photo's centre. */
  centerGps: Point;
  /** The ground at its corners: top left, top right, bottom right, bottom left. */
  footprint: Point[];
  altitudeMeters: number;
  /** Of the photo's top, in degrees clockwise from north. */
  headingDegrees: number;
  /** From 0 to 1. */
  confidence: number;
  accuracyMeters: number;
  /** What `groundPointOf` needs beyond the above. */
  pose: number[];
  /** Missing from what the first releases stored. */
  basis?: Basis;
  /** Missing too if it matches no other photo. */
  fit?: Fit;
}

/** Photos that match fit each other far better than they fit the map. */
export interface Fit {
  /** The photos that this one matches. */
  frameIds: number[];
  /** How far one spot of ground lies from itself in this photo and the median one of those, with the match's own error. */
  meters: number;
}

export type PlacingTask =
  | { kind: "photo"; frameId: number; size: PhotoSize; tag?: GpsTag }
  | { kind: "fix"; frameId: number; pixel: [x: number, y: number]; gps: Point; replaces?: boolean }
  /** All photos so far are in: a last try for the unplaced, and a last optimisation. More may follow later. */
  | { kind: "finish" };

export interface PlacingStep {
  /** Photos that are placed for the first time, or that have moved enough to say so. */
  placements: Placement[];
  /** Placed before, and since found to be in doubt. */
  withdrawn: number[];
  /** Why photos that this step has dealt with have no place. */
  causes: { frameId: number; cause: UnplacedCause }[];
  /** The numbers of tiles to which the search of the map was widened for this photo, beyond the first. */
  widenedTo: number[];
  /** If this photo is unplaced: where it most likely is, and the tiles there. */
  guess?: { gps: Point; tiles: TileAddress[] };
  /** Stored in the log. A flight's memos, in order, are all that is needed to go on after a restart. */
  memo: Json;
  /** There is more of this task to do: store this step, and run the same task again. */
  hasMore?: boolean;
}
