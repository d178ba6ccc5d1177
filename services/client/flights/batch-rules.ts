// How an uploader meets the server's rules for a batch. The console uses this too.
import type { PhotoSize } from "#domain/flights/placement.js";
import type { Answer } from "../api.js";

export type Rules = Answer<"GET /flights/batch-rules">;

/** Few enough that placing starts soon, and that a batch which is cut off costs little. */
const USUAL_PHOTOS = 20;
/** A photo that is too large is saved as a JPEG of the first of these qualities that fits. */
export const JPEG_QUALITIES = [90, 75, 50, 25];

export function maxBatchSize({ min_photos, max_photos, max_batch_bytes, max_photo_bytes }: Rules): number {
  return Math.max(min_photos, Math.min(max_photos, Math.floor(max_batch_bytes / max_photo_bytes)));
}

export function usualBatchSize(rules: Rules): number {
  return Math.max(rules.min_photos, Math.min(maxBatchSize(rules), USUAL_PHOTOS));
}

/** The name that the server wants for this photo, without an extension. */
export function sequenceName(frameId: number, { name_prefix, name_digits }: Rules): string {
  return `${name_prefix}${String(frameId).padStart(name_digits, "0")}`;
}

function sidesOf({ width, height }: PhotoSize): [long: number, short: number] {
  return [Math.max(width, height), Math.min(width, height)];
}

export function isLargeEnough(photo: PhotoSize, { min_size }: Rules): boolean {
  const [[long, short], [minLong, minShort]] = [sidesOf(photo), sidesOf(min_size)];
  return long >= minLong && short >= minShort;
}

/** The factor by which a photo must shrink to fit; 1 if it fits already. */
export function scaleOf(photo: PhotoSize, { max_size }: Rules): number {
  const [[long, short], [maxLong, maxShort]] = [sidesOf(photo), sidesOf(max_size)];
  return Math.min(1, maxLong / long, maxShort / short);
}
