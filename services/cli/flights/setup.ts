import { isJsonObject } from "#domain/json.js";
import type { Point } from "#domain/maps/point.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Input } from "../../client/api.js";
import type { Photo } from "../../client/flights/photo-folder.js";
import { numberArgument, objectArgument } from "../arguments.js";
import { unchecked } from "../remote.js";

/** Of 35 mm film, which `FocalLengthIn35mmFormat` refers to. */
const FILM_DIAGONAL_MM = Math.hypot(36, 24);
/** By EXIF's FocalPlaneResolutionUnit: inches, centimetres, millimetres, micrometres. */
const UNIT_MM: Readonly<Record<number, number>> = { 2: 25.4, 3: 10, 4: 1, 5: 0.001 };

export interface SetupFlags {
  start?: string;
  altitude?: string;
  camera?: string;
}

type Setup = Pick<Input<"POST /flights">["body"], "start_gps" | "altitude" | "camera_params">;
type Camera = Setup["camera_params"];

/** A flag overrides the photos' tags. Each value that is taken from a tag is reported. */
export function setupOf(photos: Photo[], flags: SetupFlags, report: (text: string) => void): Setup {
  const missing: string[] = [];
  function flagOrTags<Value>(
    given: Value | undefined,
    flag: string,
    fromPhotos: () => [Value, string] | undefined,
  ): Value | undefined {
    if (given !== undefined) return given;
    const [value, message] = fromPhotos() ?? [];
    if (message) report(message);
    else missing.push(flag);
    return value;
  }
  const start_gps = flagOrTags(
    flags.start === undefined ? undefined : parsePoint(flags.start, "--start"),
    "--start LAT,LON",
    () => startFromTags(photos),
  );
  const altitude = flagOrTags(
    numberArgument(flags.altitude, "--altitude"),
    "--altitude METRES (above the ground)",
    () => altitudeFromTags(photos),
  );
  const camera_params = flagOrTags(
    flags.camera === undefined ? undefined : readCameraFile(flags.camera),
    "--camera FILE",
    () => cameraFromTags(photos),
  );
  if (!start_gps || altitude === undefined || !camera_params)
    throw new UsageError(`The photos' tags do not say enough. Give ${missing.join(", ")}.`);
  return { start_gps, altitude, camera_params };
}

export function parsePoint(text: string, name: string): Point {
  const [lat = Number.NaN, lon = Number.NaN, more] = text
    .trim()
    .split(/\s*[,;\s]\s*/)
    .map((part) => (part ? Number(part) : Number.NaN));
  if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && more === undefined) return { lat, lon };
  throw new UsageError(
    `${name} must be a latitude and a longitude in degrees, such as 41.0347,-83.3057, not "${text}".`,
  );
}

/** The file may be the whole body of POST /flights. */
function readCameraFile(path: string): Camera {
  const given = objectArgument(`@${path.replace(/^@/, "")}`, "--camera");
  return unchecked(isJsonObject(given.camera_params) ? given.camera_params : given);
}

function positive(value: unknown): number | undefined {
  return typeof value === "number" && value > 0 && Number.isFinite(value) ? value : undefined;
}

function startFromTags([first]: Photo[]): [Point, string] | undefined {
  const { latitude: lat, longitude: lon } = first?.tags ?? {};
  // A camera with no fix writes zeros.
  if (typeof lat !== "number" || typeof lon !== "number" || !(lat || lon) || Number.isNaN(lat + lon)) return undefined;
  return [
    { lat, lon },
    `The search starts at ${lat.toFixed(5)},${lon.toFixed(5)}, from the GPS tag of ${first?.name}. No tag is used to place a photo.`,
  ];
}

function altitudeFromTags(photos: Photo[]): [number, string] | undefined {
  const heights = photos.flatMap(
    ({ tags }) => positive(tags.AboveGroundAltitude ?? tags.RelativeAltitude ?? tags.Height) ?? [],
  );
  const median = heights.sort((a, b) => a - b)[heights.length >> 1];
  return median
    ? [median, `The altitude is taken as ${median.toFixed(0)} m, from the photos' height above take-off.`]
    : undefined;
}

function cameraFromTags(photos: Photo[]): [Camera, string] | undefined {
  for (const { tags, name, ...size } of photos) {
    const [width, height] = [Math.max(size.width, size.height), Math.min(size.width, size.height)];
    const [focal, equivalent, density] = [
      tags.FocalLength,
      tags.FocalLengthIn35mmFormat,
      tags.FocalPlaneXResolution,
    ].map(positive);
    const focal_length = focal ?? equivalent;
    // The focal plane's density is of the camera's own pixels, so it misleads once a photo has been resized.
    const fromEquivalent =
      focal_length &&
      equivalent &&
      (((FILM_DIAGONAL_MM * focal_length) / equivalent) * width) / Math.hypot(width, height);
    const ownWidth = Math.max(positive(tags.ExifImageWidth) ?? width, positive(tags.ExifImageHeight) ?? 0);
    const fromDensity = density && (ownWidth / density) * (UNIT_MM[Number(tags.FocalPlaneResolutionUnit ?? 2)] ?? 0);
    const sensor_width = fromEquivalent || fromDensity;
    if (!focal_length || !sensor_width) continue;
    const camera = {
      focal_length,
      sensor_width,
      sensor_height: (sensor_width * height) / width,
      resolution_width: width,
      resolution_height: height,
    };
    return [
      camera,
      `The camera is taken as ${focal_length.toFixed(1)} mm on a sensor ${sensor_width.toFixed(1)} mm wide, from the tags of ${name}.`,
    ];
  }
  return undefined;
}
