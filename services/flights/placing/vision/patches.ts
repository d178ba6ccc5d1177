import type { Pair } from "#domain/flights/lens.js";
import type { Edges } from "./edges.js";
import { simd, withScratch } from "./simd.js";

/** In pixels. Patches do not overlap, so each is a witness of its own. */
const [PATCH, REACH] = [18, 9];
const SHIFTS = 2 * REACH + 1;
/** A patch on one straight edge fits all along it. Its best fit must stand out from those over two pixels away. */
const MOST_DOUBT = 0.95;
/** Of a patch's pixels. */
const LEAST_SHOWN = 0.7;

export interface PatchMatch {
  /** Where the patch lies now, and where it fits the map. */
  from: Pair;
  to: Pair;
  doubt: number;
}

/** Cuts a photo into patches, and looks for each near its place. Both must have the same window. */
export function matchPatches(photo: Edges, map: Edges): PatchMatch[] {
  const { side, corner, pixelMeters } = map;
  const placeOf = (x: number, y: number): Pair => [corner[0] + x * pixelMeters, corner[1] + y * pixelMeters];
  const matches: PatchMatch[] = [];
  withScratch(({ floats }) => {
    const [ours, theirs, fits] = [floats(photo.values.length), floats(map.values.length), floats(SHIFTS ** 2)];
    ours.set(photo.values);
    theirs.set(map.values);
    for (let top = REACH; top + PATCH + REACH <= side; top += PATCH) {
      for (let left = REACH; left + PATCH + REACH <= side; left += PATCH) {
        const start = top * side + left;
        if (!isShown(photo, start) || !isShown(map, start)) continue;
        const firstShift = start - REACH * side - REACH;
        simd.correlate(
          ours.byteOffset + 8 * start,
          theirs.byteOffset + 8 * firstShift,
          side,
          PATCH,
          SHIFTS,
          fits.byteOffset,
        );
        const peak = peakOf(fits);
        if (!peak) continue;
        const [x, y] = [left + (PATCH + 1) / 2, top + (PATCH + 1) / 2];
        matches.push({ from: placeOf(x, y), to: placeOf(x + peak.shift[0], y + peak.shift[1]), doubt: peak.doubt });
      }
    }
  });
  return matches;
}

function isShown({ values, side }: Edges, start: number): boolean {
  let count = 0;
  for (let y = 0; y < PATCH; y++) {
    for (let at = 2 * (start + y * side), end = at + 2 * PATCH; at < end; at += 2)
      if (values[at] || values[at + 1]) count++;
  }
  return count >= LEAST_SHOWN * PATCH ** 2;
}

/** `fits` has one for each shift, row by row. */
function peakOf(fits: Float32Array): { shift: Pair; doubt: number } | undefined {
  const best = Math.max(...fits);
  const at = fits.indexOf(best);
  const [x, y] = [at % SHIFTS, Math.floor(at / SHIFTS)];
  if (best <= 0 || Math.min(x, y) === 0 || Math.max(x, y) === SHIFTS - 1) return undefined;
  const isApart = (other: number): boolean => Math.hypot((other % SHIFTS) - x, Math.floor(other / SHIFTS) - y) > 2.5;
  const doubt = Math.max(...fits.filter((_, other) => isApart(other))) / best;
  /** The top of the parabola through three fits. */
  const fraction = (step: number): number => {
    const [before, after] = [fits[at - step] as number, fits[at + step] as number];
    return (after - before) / (2 * (2 * best - before - after) || 1);
  };
  return doubt < MOST_DOUBT ? { shift: [x - REACH + fraction(1), y - REACH + fraction(SHIFTS)], doubt } : undefined;
}
