import * as v from "valibot";
import { MAX_CLASS_ID, MAX_NAME_BYTES } from "#domain/detection/classes.js";
import { DEFAULT_CONFIG, type DetectionConfig, OVERLAP_MEASURES } from "#domain/detection/config.js";
import { MIN_TILE_PIXELS } from "#domain/detection/tiles.js";
import { between, numeral, optional, type Schema, text, wholeBetween } from "#infra/input/schema.js";
import { FileName } from "../../flights/routes/schemas.js";
import { READERS } from "../../gateway/api/route.js";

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
type ConfigInput = v.InferInput<typeof Fields>;

const CAMERA = ["altitude", "focalLength", "sensorWidth"] as const;

function withDefaults(given: Partial<DetectionConfig>): DetectionConfig {
  return { ...DEFAULT_CONFIG, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

/** A flight knows its own camera and altitude, so any of the three may be given alone. */
export const FlightConfig: Schema<DetectionConfig, ConfigInput> = v.pipe(
  Fields,
  v.transform((given) => withDefaults(given)),
);

export const Config: Schema<DetectionConfig, ConfigInput> = v.pipe(
  Fields,
  v.check(
    (given) => new Set(CAMERA.map((name) => given[name] === undefined)).size === 1,
    ({ input }) =>
      `lacks ${CAMERA.filter((name) => input[name] === undefined).join(" and ")}; the ground size needs all of ${CAMERA.join(", ")}`,
  ),
  v.transform((given) => withDefaults(given)),
);

export const Label = v.pipe(
  text(MAX_NAME_BYTES),
  v.minLength(1),
  v.check((label) => Buffer.byteLength(label) <= MAX_NAME_BYTES, `is longer than ${MAX_NAME_BYTES} bytes`),
);
/** Rounded as the detector's own are, so that a photo's boxes fit in a commit. */
const Share = v.pipe(
  between(0, 1),
  v.transform((share) => Math.round(share * 1e6) / 1e6),
);
export const GivenDetection = v.strictObject({
  ...{ centerX: Share, centerY: Share, width: Share, height: Share },
  /** -1 is that of an added object whose label the server's model lacks. */
  classNum: wholeBetween(-1, MAX_CLASS_ID),
  label: Label,
  confidence: Share,
  corners: optional(v.pipe(v.array(v.tuple([between(-10, 10), between(-10, 10)])), v.length(4))),
});

/** For a small file from a client that cannot send a form. */
const InlineFile = v.strictObject({
  name: optional(FileName),
  base64: v.pipe(
    v.string(),
    v.check((text) => !/[^\w+/=\s-]/.test(text), "must be base64"),
  ),
});
export const FileBody = v.strictObject({ file: InlineFile });
export const FileAndConfigBody = v.strictObject({ file: InlineFile, config: optional(Config) });

export const HEADING = "Detection";
export const NO_MEDIA = "There is no such media.";

/** What the routes that answer with a picture share. */
export const PICTURE = {
  details: "`maxSide` makes it smaller.",
  allow: READERS,
  query: v.object({ maxSide: v.optional(numeral(wholeBetween(16, 65_500))) }),
  status: [200, 304],
  files: ["image/jpeg"],
} as const;
