import * as v from "valibot";
import { DEFAULT_CONFIG, type DetectionConfig, OVERLAP_MEASURES } from "#domain/detection/config.js";
import { MIN_TILE_PIXELS } from "#domain/detection/tiles.js";
import { between, optional, type Schema, wholeBetween } from "#infra/input/schema.js";

const Fields = v.strictObject({
  probabilityThreshold: optional(between(0, 1)),
  overlapThreshold: optional(between(0, 1)),
  overlapMeasure: optional(v.picklist(OVERLAP_MEASURES)),
  framePeriod: optional(wholeBetween(1, 100_000)),
  frameSeconds: optional(between(0, 86_400)),
  tileOverlapPercent: optional(between(0, 90)),
  tileMeters: optional(between(0.01, 100_000)),
  tilePixels: optional(wholeBetween(MIN_TILE_PIXELS, 100_000)),
  altitude: optional(between(0.01, 100_000)),
  focalLength: optional(between(0.1, 10_000)),
  sensorWidth: optional(between(0.1, 1000)),
});

const CAMERA = ["altitude", "focalLength", "sensorWidth"] as const;

function withDefaults(given: Partial<DetectionConfig>): DetectionConfig {
  return { ...DEFAULT_CONFIG, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

/** A flight knows its own camera and altitude, so any of the three may be given alone. */
export const FlightConfig: Schema<DetectionConfig> = v.pipe(
  Fields,
  v.transform((given) => withDefaults(given)),
);

export const Config: Schema<DetectionConfig> = v.pipe(
  Fields,
  v.check(
    (given) => new Set(CAMERA.map((name) => given[name] === undefined)).size === 1,
    ({ input }) =>
      `lacks ${CAMERA.filter((name) => input[name] === undefined).join(" and ")}; the ground size needs all of ${CAMERA.join(", ")}`,
  ),
  v.transform((given) => withDefaults(given)),
);
