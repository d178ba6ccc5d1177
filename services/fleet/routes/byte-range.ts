import type { ByteRange } from "#infra/blobs/blobs.js";

/** Undefined for a header that is to be ignored, as RFC 9110 allows: a malformed one, another unit, several ranges. */
export function byteRangeOf(header: string | undefined, sizeBytes: number): ByteRange | "unsatisfiable" | undefined {
  const [, first, last] = /^bytes=\s*(\d*)-(\d*)\s*$/i.exec(header ?? "") ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  const start = first ? Number(first) : Math.max(0, sizeBytes - Number(last));
  const end = Math.min(sizeBytes - 1, first && last ? Number(last) : Infinity);
  return start < sizeBytes ? { start, end } : "unsatisfiable";
}
