import * as v from "valibot";
import { MAX_LATITUDE, MAX_ZOOM } from "#domain/maps/mercator.js";
import { between, type Schema, wholeBetween } from "#infra/input/schema.js";

/** For examples. */
export const PLACE = { latitude: 41.0347, longitude: -83.3057 };
export const TIME = "2026-03-01T14:30:00.000Z";

export const Latitude: Schema<number, number> = v.pipe(
  v.number(),
  v.check(
    (lat) => Math.abs(lat) <= MAX_LATITUDE,
    ({ input }) => `must be within 85.0511° of the equator, where Web Mercator ends, not ${input}`,
  ),
);
export const Longitude = between(-180, 180);
export const Zoom = wholeBetween(0, MAX_ZOOM);

export const SizeMeters = between(100, 10_000);
export const JOB_REFUSALS = {
  409: "The id was used with another body, or the only source's terms bar prefetching.",
  429: "Too many regions are waiting.",
};
