import type { PhotoSize } from "#domain/flights/placement.js";

/** Few enough that placing starts soon, and that a batch which is cut off costs little. */
const USUAL_PHOTOS = 20;

type Limits = Record<"min_photos" | "max_photos" | "max_photo_bytes" | "max_batch_bytes", number>;

/** Those of `GET /flights/batch-rules` that an upload keeps to. */
export type Rules = Limits & { name_prefix: string; name_digits: number; max_size: PhotoSize };

/**
 * How many photos go in each batch. Only the flight's final batch may be short, so unless these are the last photos,
 * some may be left over: those are not counted.
 */
export function batchSizes(photos: number, limits: Limits, isFinal: boolean): number[] {
  const { min_photos: least, max_photos, max_photo_bytes, max_batch_bytes } = limits;
  const most = Math.max(least, Math.min(max_photos, Math.floor(max_batch_bytes / max_photo_bytes)));
  const usual = Math.max(least, Math.min(most, USUAL_PHOTOS));
  const batches = Math.min(Math.ceil(photos / usual), isFinal ? Infinity : Math.floor(photos / least));
  let left = photos;
  return Array.from({ length: batches }, (_, index) => {
    const size = isFinal ? Math.min(usual, left) : Math.min(most, Math.ceil(left / (batches - index)));
    left -= size;
    return size;
  });
}
