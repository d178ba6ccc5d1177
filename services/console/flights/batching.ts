import { maxBatchSize, type Rules, usualBatchSize } from "../../client/flights/batch-rules.js";

/**
 * How many photos go in each batch. Only the flight's final batch may be short, so unless these are the last photos,
 * some may be left over: those are not counted.
 */
export function batchSizes(photos: number, rules: Rules, isFinal: boolean): number[] {
  const [least, most, usual] = [rules.min_photos, maxBatchSize(rules), usualBatchSize(rules)];
  const batches = Math.min(Math.ceil(photos / usual), isFinal ? Infinity : Math.floor(photos / least));
  let left = photos;
  return Array.from({ length: batches }, (_, index) => {
    const size = isFinal ? Math.min(usual, left) : Math.min(most, Math.ceil(left / (batches - index)));
    left -= size;
    return size;
  });
}
