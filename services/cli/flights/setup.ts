import { cameraOf, usualCamera } from "#domain/flights/cameras.js";
import { altitudeOf, USUAL_ALTITUDE_METERS } from "#domain/flights/tagged-photos.js";
import { gpsTagOf } from "#domain/flights/tags.js";
import { isJsonObject } from "#domain/json.js";
import type { Point } from "#domain/maps/point.js";
import { counted } from "#infra/process/output.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Input } from "../../client/api.js";
import type { Photo } from "../../client/flights/photo-folder.js";
import { numberArgument, objectArgument } from "../arguments.js";
import { unchecked } from "../remote.js";
import { describeCamera } from "./cameras.js";

export interface SetupFlags {
  start?: string;
  altitude?: string;
  camera?: string;
  gps?: "use" | "ignore";
}

type Setup = Pick<Input<"POST /flights">["body"], "start_gps" | "altitude" | "camera_params" | "gps">;
type Camera = Setup["camera_params"];

/** A flag overrides the photos' tags. Each value that is taken from a tag is reported. */
export function setupOf(photos: Photo[], flags: SetupFlags, report: (text: string) => void): Setup {
  const missing: string[] = [];
  const tagged = photos.filter(({ tags }) => gpsTagOf(tags));
  const usesTags = flags.gps !== "ignore" && tagged.length > 0;
  if (usesTags)
    report(
      `GPS tags place photos where no map does. They are in ${tagged.length} of ${counted(photos.length, "photo")}.`,
    );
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
    () => startFromTags(usesTags ? tagged : photos, usesTags),
  );
  const altitude = flagOrTags(
    numberArgument(flags.altitude, "--altitude"),
    "--altitude METRES (above the ground)",
    () =>
      altitudeFromTags(photos) ??
      (usesTags ? [USUAL_ALTITUDE_METERS, "The photos do not give their height, so it is measured."] : undefined),
  );
  const camera_params = flagOrTags(
    flags.camera === undefined ? undefined : readCameraFile(flags.camera),
    "--camera FILE",
    () => cameraFromTags(photos) ?? (usesTags ? guessCamera(tagged[0] as Photo) : undefined),
  );
  if (!start_gps || altitude === undefined || !camera_params)
    throw new UsageError(`The photos' tags do not say enough. Give ${missing.join(", ")}.`);
  return { start_gps, altitude, camera_params, ...(usesTags && { gps: "use" }) };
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

function startFromTags([first]: Photo[], usesTags: boolean): [Point, string] | undefined {
  const tag = first && gpsTagOf(first.tags);
  if (!tag) return undefined;
  const { lat, lon } = tag;
  const start = `The search starts at ${lat.toFixed(5)},${lon.toFixed(5)}, from the GPS tag of ${first.name}.`;
  return [{ lat, lon }, usesTags ? start : `${start} No tag is used to place a photo.`];
}

function altitudeFromTags(photos: Photo[]): [number, string] | undefined {
  const median = altitudeOf(photos);
  return median
    ? [median, `The altitude is taken as ${median.toFixed(0)} m, from the photos' height above take-off.`]
    : undefined;
}

function cameraFromTags(photos: Photo[]): [Camera, string] | undefined {
  for (const photo of photos) {
    const camera = cameraOf(photo.tags, photo);
    if (camera) return [camera, `The camera is taken as ${describeCamera(camera)}, from the tags of ${photo.name}.`];
  }
  return undefined;
}

function guessCamera(photo: Photo): [Camera, string] {
  const advice = "If it is another, the heights are wrong; --camera corrects that.";
  return [usualCamera(photo), `The photos do not name their lens, so the usual 24 mm equivalent is assumed. ${advice}`];
}
