// What the contracts of flights share with each other and with those of detection.
import * as v from "valibot";
import { text, wholeBetween } from "#infra/input/schema.js";

/** The list of a flight's unplaced photos must fit in one commit, twice. */
const MAX_FRAME_ID = 50_000;

export const NO_FLIGHT = "There is no such flight.";
export const NO_PHOTO = "There is no such flight or photo.";

/** For examples. */
export const PLACE = { lat: 47.2004, lon: 9.1007 };

export const FrameId = wholeBetween(1, MAX_FRAME_ID);

export const FileName = v.pipe(
  text(255),
  v.minLength(1),
  v.check((name) => !/\p{Cc}/u.test(name), "has a control character"),
);
