// What the contracts of flights share with each other and with those of detection.

import * as v from "valibot";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import { type Infer, text, wholeBetween } from "#infra/input/schema.js";
import { Status } from "#projections/flights/schemas.js";

/** The list of a flight's unplaced photos must fit in one commit, twice. */
const MAX_FRAME_ID = 50_000;

export const NO_FLIGHT = "There is no such flight.";
export const NO_PHOTO = "There is no such flight or photo.";

/** For examples. */
export const PLACE = { lat: 47.2004, lon: 9.1007 };

export const FrameId = wholeBetween(1, MAX_FRAME_ID);

export const FlightName = v.pipe(text(500), v.minLength(1));

export const FileName = v.pipe(
  text(255),
  v.minLength(1),
  v.check((name) => !/\p{Cc}/u.test(name), "has a control character"),
);

/** In pixels. */
export const Size = v.object({ width: Whole, height: Whole });

export const NewFlight = v.object({
  flight_id: v.string(),
  status: v.literal("prefetching"),
  message: v.string(),
  created_at: Timestamp,
});
export type NewFlight = Infer<typeof NewFlight>;

export const FlightProgress = named(
  "FlightProgress",
  v.object({
    flight_id: v.string(),
    status: Status,
    frames_processed: Whole,
    frames_placed: Whole,
    frames_total: Whole,
    next_expected: Whole,
    current_frame: v.nullable(Whole),
    current_heading: v.nullable(v.number()),
    blocked: v.boolean(),
    search_grid_size: v.nullable(Whole),
    has_map: v.nullable(v.boolean()),
    active_connections: Whole,
    message: v.string(),
    created_at: Timestamp,
    updated_at: Timestamp,
  }),
);
export type FlightProgress = Infer<typeof FlightProgress>;

/** The answer to a fix or a skip. */
export const HelpAccepted = v.object({
  accepted: v.literal(true),
  processing_resumed: v.boolean(),
  message: v.string(),
});
export type HelpAccepted = Infer<typeof HelpAccepted>;
