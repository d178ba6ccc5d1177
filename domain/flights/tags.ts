import { MAX_LATITUDE } from "../maps/mercator.js";
import type { GpsTag, Placement } from "./placement.js";
import { distance, planeAround } from "./plane.js";

/** EXIF and XMP tags by name, as far as a file has them. */
export type Tags = Record<string, unknown>;

/** How far a consumer's receiver is out at worst, with the delay between its reading and the shutter. */
const TAG_ERROR_METERS = 15;
/** A camera that is tilted further up than this has no heading for its photo's top. */
const STRAIGHT_DOWN_DEGREES = -80;

/** Undefined unless the tags give a whole position. A camera with no fix writes zeros, or says that its reading is void. */
export function gpsTagOf(tags: Tags): GpsTag | undefined {
  const lat = degreesOf(tags.GPSLatitude, tags.GPSLatitudeRef, "NS");
  const lon = degreesOf(tags.GPSLongitude, tags.GPSLongitudeRef, "EW");
  if (!(Math.abs(lat) < Math.floor(MAX_LATITUDE) && Math.abs(lon) <= 180 && (lat || lon))) return undefined;
  if (tags.GPSStatus === "V") return undefined;
  const [yaw, pitch] = [Number(tags.GimbalYawDegree), Number(tags.GimbalPitchDegree)];
  return Math.abs(yaw) <= 360 && pitch <= STRAIGHT_DOWN_DEGREES
    ? { lat, lon, heading: (yaw + 360) % 360 }
    : { lat, lon };
}

/** NaN without a hemisphere, which is never guessed. */
function degreesOf(parts: unknown, hemisphere: unknown, letters: string): number {
  const [degrees, minutes = 0, seconds = 0] = [parts].flat().map(Number);
  const sign = [1, -1][letters.indexOf(String(hemisphere).trim().charAt(0).toUpperCase() || "?")];
  return (sign ?? Number.NaN) * (Math.abs(degrees ?? Number.NaN) + minutes / 60 + seconds / 3600);
}

/** How far a photo was placed from its tag, and whether that is more than the two errors explain. */
export function compareWithTag(
  { gps, accuracyMeters }: Pick<Placement, "gps" | "accuracyMeters">,
  tag: GpsTag,
): { offsetMeters: number; disagrees: boolean } {
  const offsetMeters = distance(planeAround(gps).at(tag), [0, 0]);
  return { offsetMeters, disagrees: offsetMeters > accuracyMeters + TAG_ERROR_METERS };
}
