import { sizeOf } from "#infra/input/json.js";

/** Splits a list, in order, into parts of about this many bytes as JSON. `overheadBytes` is added for each entry. */
export function inBatches<Entry>(entries: Entry[], maxBytes: number, overheadBytes = 0): Entry[][] {
  const batches: Entry[][] = [];
  let roomBytes = 0;
  for (const entry of entries) {
    const sizeBytes = sizeOf(entry) + overheadBytes;
    if (sizeBytes > roomBytes) {
      batches.push([]);
      roomBytes = maxBytes;
    }
    batches.at(-1)?.push(entry);
    roomBytes -= sizeBytes;
  }
  return batches;
}
