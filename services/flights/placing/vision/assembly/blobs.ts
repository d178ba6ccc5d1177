import { at, fourAt, put, putFour } from "./rasters";

/** How much each pixel is the middle of a light or dark blob: the determinant of the second derivatives, times `gain`. */
export function measureBlobs(shades: usize, strengths: usize, width: i32, count: i32, gain: f32): void {
  for (let i = 0; i < count; i += 4) {
    const twice = f32x4.add(fourAt(shades, i), fourAt(shades, i));
    const across = f32x4.sub(f32x4.add(fourAt(shades, i - 1), fourAt(shades, i + 1)), twice);
    const down = f32x4.sub(f32x4.add(fourAt(shades, i - width), fourAt(shades, i + width)), twice);
    const falling = f32x4.add(fourAt(shades, i - width - 1), fourAt(shades, i + width + 1));
    const rising = f32x4.add(fourAt(shades, i - width + 1), fourAt(shades, i + width - 1));
    const mixed = f32x4.mul(f32x4.sub(falling, rising), f32x4.splat(0.25));
    putFour(strengths, i, f32x4.mul(f32x4.sub(f32x4.mul(across, down), f32x4.mul(mixed, mixed)), f32x4.splat(gain)));
  }
}

function highestInRow(raster: usize, i: i32): v128 {
  return f32x4.pmax(f32x4.pmax(fourAt(raster, i - 1), fourAt(raster, i + 1)), fourAt(raster, i));
}

/** Where the parabola through three values is highest, from the middle one, and at most half a step away. */
function peakOffset(before: f32, middle: f32, after: f32): f32 {
  const bend: f32 = 2 * middle - before - after;
  return bend > 0 ? min<f32>(0.5, max<f32>(-0.5, (after - before) / (2 * bend))) : 0;
}

/**
 * Finds the strengths over `least` that top their eight neighbours, and the same pixel at the finer and coarser level.
 * For each, at most `room`, it writes x, y, the offset in levels, and the strength. Returns how many.
 */
export function findBlobs(
  finer: usize,
  strengths: usize,
  coarser: usize,
  width: i32,
  count: i32,
  least: f32,
  blobs: usize,
  room: i32,
): i32 {
  let found = 0;
  for (let start = 0; start < count; start += 4) {
    const beside = f32x4.pmax(fourAt(strengths, start - 1), fourAt(strengths, start + 1));
    const inRows = f32x4.pmax(highestInRow(strengths, start - width), highestInRow(strengths, start + width));
    const inLevels = f32x4.pmax(fourAt(finer, start), fourAt(coarser, start));
    const rival = f32x4.pmax(f32x4.pmax(beside, inRows), f32x4.pmax(inLevels, f32x4.splat(least)));
    for (let lanes = i32x4.bitmask(f32x4.gt(fourAt(strengths, start), rival)); lanes; lanes &= lanes - 1) {
      if (found === room) return found;
      const i = start + ctz(lanes);
      const own = at(strengths, i);
      put(blobs, 4 * found, f32(i % width) + peakOffset(at(strengths, i - 1), own, at(strengths, i + 1)));
      put(blobs, 4 * found + 1, f32(i / width) + peakOffset(at(strengths, i - width), own, at(strengths, i + width)));
      put(blobs, 4 * found + 2, peakOffset(at(finer, i), own, at(coarser, i)));
      put(blobs, 4 * found + 3, own);
      found++;
    }
  }
  return found;
}
