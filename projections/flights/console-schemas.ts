import * as v from "valibot";
import { Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { Basis, Bounds, Point, Status, UnplacedCause } from "./schemas.js";

const PROGRESS = {
  name: v.string(),
  status: Status,
  frames_total: Whole,
  frames_processed: Whole,
  frames_placed: Whole,
};

export const FlightSummary = v.object({
  flight_id: v.string(),
  ...PROGRESS,
  created_at: Timestamp,
  updated_at: Timestamp,
});
export type FlightSummary = Infer<typeof FlightSummary>;

/** Latitude and longitude, rounded to a centimetre, which keeps an answer with thousands of photos small. */
const Place = v.tuple([v.number(), v.number()]);
export type Place = Infer<typeof Place>;

const Photo = v.object({
  frame_id: Whole,
  name: v.string(),
  /** Width and height. */
  size: v.tuple([Whole, Whole]),
  /** Null while it is unplaced. */
  estimate: v.nullable(
    v.object({
      gps: Place,
      footprint: v.array(Place),
      altitude: v.number(),
      heading: v.number(),
      accuracy_meters: v.number(),
      basis: v.nullable(Basis),
      /** Set if its GPS tag disagrees: how many metres away that lies. */
      false_tag_meters: v.nullable(v.number()),
    }),
  ),
  /** Where an unplaced photo most likely is. */
  guess: v.nullable(Place),
  unplaced_cause: v.nullable(UnplacedCause),
});
export type Photo = Infer<typeof Photo>;

export const FlightDetail = v.object({
  ...PROGRESS,
  message: v.string(),
  takes_photos: v.boolean(),
  /** Whether `message` reports a problem. */
  is_hindered: v.boolean(),
  /** `late` if imagery was imported only after photos had been tried without it. */
  map: v.picklist(["usable", "missing", "late"]),
  /** The photo that a blocked flight asks about. */
  asks_about: v.nullable(Whole),
  start: Point,
  geofences: v.array(Bounds),
  altitude: v.number(),
  /** The zoom at which the map is about as sharp as placing needs it. */
  zoom: Whole,
  photos: v.array(Photo),
  /** The time of the latest estimate in `photos`. */
  latest: v.nullable(Timestamp),
});
export type FlightDetail = Infer<typeof FlightDetail>;
