// Local difference binary descriptors, after Yang and Cheng (2012), turned to the blob's direction as in AKAZE.
import { at, fourAt, put, putFour } from "./rasters";

/** A patch has this many squares each way, which 2, 3 and 4 cells divide, and is sampled at their corners. */
const SQUARES = 12;
const ROW = 16;
const SECTORS = 36;
/** The direction is that of the gradients, summed over this many sectors, where that sum is longest. */
const WINDOW = 6;

const patch = memory.data(4 * ROW * (SQUARES + 1), 16);
const sectors = memory.data(8 * SECTORS, 16);
/** For each cell of one grid: its shade, its slope across and its slope down, 16 of each, and room to read beyond. */
const cells = memory.data(4 * 64, 16);

/** The four values at these places of a raster. */
function gather(raster: usize, places: v128): v128 {
  let values = v128.load32_zero(raster + i32x4.extract_lane(places, 0));
  values = v128.load32_lane(raster + i32x4.extract_lane(places, 1), values, 1);
  values = v128.load32_lane(raster + i32x4.extract_lane(places, 2), values, 2);
  return v128.load32_lane(raster + i32x4.extract_lane(places, 3), values, 3);
}

function between(first: v128, second: v128, share: v128): v128 {
  return f32x4.add(first, f32x4.mul(f32x4.sub(second, first), share));
}

function within(values: v128, most: i32): v128 {
  return f32x4.pmin(f32x4.pmax(values, f32x4.splat(0)), f32x4.splat(f32(most)));
}

/** Fills the patch around x, y. One step along its rows is `right`, `down` in the raster. */
function sample(shades: usize, width: i32, height: i32, x: f32, y: f32, right: f32, down: f32): void {
  for (let row = 0; row <= SQUARES; row++) {
    const v = f32(row - SQUARES / 2);
    for (let column = 0; column <= SQUARES; column += 4) {
      const u = f32x4.add(f32x4(0, 1, 2, 3), f32x4.splat(f32(column - SQUARES / 2)));
      const xs = within(f32x4.add(f32x4.mul(u, f32x4.splat(right)), f32x4.splat(x - v * down)), width - 2);
      const ys = within(f32x4.add(f32x4.mul(u, f32x4.splat(down)), f32x4.splat(y + v * right)), height - 2);
      const lefts = f32x4.floor(xs);
      const tops = f32x4.floor(ys);
      const places = i32x4.shl(i32x4.trunc_sat_f32x4_s(f32x4.add(f32x4.mul(tops, f32x4.splat(f32(width))), lefts)), 2);
      const across = f32x4.sub(xs, lefts);
      const below = shades + (width << 2);
      const upper = between(gather(shades, places), gather(shades + 4, places), across);
      const lower = between(gather(below, places), gather(below + 4, places), across);
      putFour(patch, row * ROW + column, between(upper, lower, f32x4.sub(ys, tops)));
    }
  }
}

/** Which of the sectors a direction lies in. Their sizes differ a little, which spares an arc tangent. */
function sectorOf(x: f32, y: f32): i32 {
  const share = x / (abs(x) + abs(y) + 1e-20);
  const quarters: f32 = y < 0 ? 3 + share : 1 - share;
  return i32(quarters * f32(SECTORS / 4)) % SECTORS;
}

/** Of the patch, in radians, by the gradients in the circle that fits it. Those near the middle count most. */
function direction(): f32 {
  memory.fill(sectors, 0, 8 * SECTORS);
  for (let row = 0; row < SQUARES; row++) {
    for (let column = 0; column < SQUARES; column++) {
      const u = (f32(column) + 0.5) / f32(SQUARES / 2) - 1;
      const v = (f32(row) + 0.5) / f32(SQUARES / 2) - 1;
      const nearness: f32 = 1 - u * u - v * v;
      if (nearness <= 0) continue;
      const i = row * ROW + column;
      const falling = at(patch, i + ROW + 1) - at(patch, i);
      const rising = at(patch, i + ROW) - at(patch, i + 1);
      const x = (falling - rising) * nearness * nearness;
      const y = (falling + rising) * nearness * nearness;
      const sector = 2 * sectorOf(x, y);
      put(sectors, sector, at(sectors, sector) + x);
      put(sectors, sector + 1, at(sectors, sector + 1) + y);
    }
  }
  let x: f32 = 0;
  let y: f32 = 0;
  let bestX: f32 = 0;
  let bestY: f32 = 0;
  for (let last = 0; last < SECTORS + WINDOW - 1; last++) {
    x += at(sectors, 2 * (last % SECTORS)) - (last < WINDOW ? 0 : at(sectors, 2 * (last - WINDOW)));
    y += at(sectors, 2 * (last % SECTORS) + 1) - (last < WINDOW ? 0 : at(sectors, 2 * (last - WINDOW) + 1));
    if (last < WINDOW - 1 || x * x + y * y <= bestX * bestX + bestY * bestY) continue;
    bestX = x;
    bestY = y;
  }
  return Mathf.atan2(bestY, bestX);
}

function measureCells(grid: i32): void {
  const side = SQUARES / grid;
  for (let cell = 0; cell < grid * grid; cell++) {
    const corner = (cell / grid) * side * ROW + (cell % grid) * side;
    let shade: f32 = 0;
    let across: f32 = 0;
    let down: f32 = 0;
    for (let k = 0; k <= side; k++) {
      across += at(patch, corner + k * ROW + side) - at(patch, corner + k * ROW);
      down += at(patch, corner + side * ROW + k) - at(patch, corner + k);
      for (let column = 0; column <= side; column++) shade += at(patch, corner + k * ROW + column);
    }
    put(cells, cell, shade);
    put(cells, 16 + cell, across);
    put(cells, 32 + cell, down);
  }
}

/** One bit for each measure of each two cells, from bit `first` on. Returns the next free bit. */
function compareCells(count: i32, bits: usize, first: i32): i32 {
  let next = first;
  for (let measure = 0; measure < 48; measure += 16) {
    for (let cell = 0; cell < count - 1; cell++) {
      const own = f32x4.splat(at(cells, measure + cell));
      const later = count - cell - 1;
      let found = 0;
      for (let k = 0; k < later; k += 4)
        found |= i32x4.bitmask(f32x4.gt(own, fourAt(cells, measure + cell + 1 + k))) << k;
      const place = bits + (next >> 3);
      store<i32>(place, load<i32>(place) | ((found & ((1 << later) - 1)) << (next & 7)));
      next += later;
    }
  }
  return next;
}

/**
 * Sets 486 of the 512 zeroed bits at `bits`, the coarsest grid first, and returns the direction in radians. The two
 * radii, in pixels, are of the patch that gives the direction and of the one that is described.
 */
export function describe(
  shades: usize,
  width: i32,
  height: i32,
  x: f32,
  y: f32,
  directionRadius: f32,
  radius: f32,
  bits: usize,
): f32 {
  sample(shades, width, height, x, y, directionRadius / f32(SQUARES / 2), 0);
  const angle = direction();
  const step = radius / f32(SQUARES / 2);
  sample(shades, width, height, x, y, step * Mathf.cos(angle), step * Mathf.sin(angle));
  for (let grid = 2, next = 0; grid <= 4; grid++) {
    measureCells(grid);
    next = compareCells(grid * grid, bits, next);
  }
  return angle;
}
