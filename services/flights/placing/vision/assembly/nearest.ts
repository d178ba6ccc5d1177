import { at, fourAt } from "./rasters";

/** Of 486 bits. */
const MOST_DIFFERENT = 150;
/** The first 128 bits describe the coarse pattern. Most pairs are told apart by those alone. */
const MOST_COARSE_DIFFERENT = 32;
const TURN: f32 = 2 * Mathf.PI;

function differentBits(ours: usize, theirs: usize): i32 {
  let different: i64 = 0;
  for (let offset: usize = 0; offset < 64; offset += 16) {
    different += popcnt(load<i64>(ours + offset) ^ load<i64>(theirs + offset));
    different += popcnt(load<i64>(ours + offset, 8) ^ load<i64>(theirs + offset, 8));
  }
  return i32(different);
}

/**
 * Lists, as 32-bit integers, the features from `first` up to `end` whose coarse pattern is like that of `own`. Each of
 * `bits` takes 64 bytes. Returns how many.
 */
export function listAlike(own: usize, bits: usize, first: i32, end: i32, list: usize): i32 {
  const low = load<i64>(own);
  const high = load<i64>(own, 8);
  let next = list;
  for (let j = first; j < end; j++) {
    const theirs = bits + (j << 6);
    if (i32(popcnt(low ^ load<i64>(theirs)) + popcnt(high ^ load<i64>(theirs, 8))) >= MOST_COARSE_DIFFERENT) continue;
    store<i32>(next, j);
    next += 4;
  }
  return i32(next - list) >> 2;
}

/** The same for those within `radius` of x, y that point within `leeway` of the angle. `places` has all x, all y, all angles. */
export function listNear(
  places: usize,
  count: i32,
  first: i32,
  end: i32,
  x: f32,
  y: f32,
  radius: f32,
  angle: f32,
  leeway: f32,
  list: usize,
): i32 {
  let listed = 0;
  for (let start = first; start < end; start += 4) {
    const east = f32x4.sub(fourAt(places, start), f32x4.splat(x));
    const south = f32x4.sub(fourAt(places, count + start), f32x4.splat(y));
    const turn = f32x4.mul(f32x4.sub(fourAt(places, 2 * count + start), f32x4.splat(angle)), f32x4.splat(1 / TURN));
    const isNear = f32x4.le(f32x4.add(f32x4.mul(east, east), f32x4.mul(south, south)), f32x4.splat(radius * radius));
    const isAligned = f32x4.le(f32x4.abs(f32x4.sub(turn, f32x4.nearest(turn))), f32x4.splat(leeway / TURN));
    for (let lanes = i32x4.bitmask(v128.and(isNear, isAligned)); lanes; lanes &= lanes - 1)
      if (start + ctz(lanes) < end) store<i32>(list + (listed++ << 2), start + ctz(lanes));
  }
  return listed;
}

/**
 * Puts the listed feature that looks most like `own` first in the list. Returns its distance over the runner-up's, or 1
 * if none is like it. One spot is often found at two sizes, so those within `size` of each other are no rivals.
 */
export function pickNearest(
  own: usize,
  bits: usize,
  places: usize,
  count: i32,
  size: f32,
  list: usize,
  listed: i32,
): f64 {
  let best = MOST_DIFFERENT;
  let second = MOST_DIFFERENT;
  let chosen = -1;
  for (let k = 0; k < listed; k++) {
    const j = load<i32>(list + (k << 2));
    const different = differentBits(own, bits + (j << 6));
    if (different >= second) continue;
    if (chosen >= 0) {
      const east = at(places, j) - at(places, chosen);
      const south = at(places, count + j) - at(places, count + chosen);
      if (east * east + south * south > size * size) second = max(best, different);
    }
    if (different < best) {
      best = different;
      chosen = j;
    }
  }
  store<i32>(list, chosen);
  return best < second ? f64(best) / f64(second) : 1;
}
