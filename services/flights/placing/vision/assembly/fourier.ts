// A complex square is two rasters, the real one first. Its side is a power of two.
import { fourAt, put, putFour } from "./rasters";

/** The butterflies between the rows that lie `half` apart. */
function mixRows(square: usize, side: i32, half: i32, isInverse: bool): void {
  const rowBytes: usize = side << 2;
  for (let k = 0; k < half; k++) {
    const angle = (Mathf.PI * f32(k)) / f32(half);
    const cos = f32x4.splat(Mathf.cos(angle));
    const sin = f32x4.splat(Mathf.sin(angle));
    for (let row = k; row < side; row += 2 * half) {
      const upper = square + row * rowBytes;
      if (isInverse) turnThenMix(upper, half * rowBytes, side * rowBytes, rowBytes, cos, sin);
      else mixThenTurn(upper, half * rowBytes, side * rowBytes, rowBytes, cos, sin);
    }
  }
}

/** For one row. The other row lies `below` bytes on, and the imaginary part of each `imaginary` bytes on. */
function mixThenTurn(row: usize, below: usize, imaginary: usize, rowBytes: usize, cos: v128, sin: v128): void {
  for (let upper = row, lower = row + below; upper < row + rowBytes; upper += 16, lower += 16) {
    const a = v128.load(upper);
    const b = v128.load(upper + imaginary);
    const c = v128.load(lower);
    const d = v128.load(lower + imaginary);
    v128.store(upper, f32x4.add(a, c));
    v128.store(upper + imaginary, f32x4.add(b, d));
    v128.store(lower, f32x4.add(f32x4.mul(f32x4.sub(a, c), cos), f32x4.mul(f32x4.sub(b, d), sin)));
    v128.store(lower + imaginary, f32x4.sub(f32x4.mul(f32x4.sub(b, d), cos), f32x4.mul(f32x4.sub(a, c), sin)));
  }
}

function turnThenMix(row: usize, below: usize, imaginary: usize, rowBytes: usize, cos: v128, sin: v128): void {
  for (let upper = row, lower = row + below; upper < row + rowBytes; upper += 16, lower += 16) {
    const a = v128.load(upper);
    const b = v128.load(upper + imaginary);
    const c = f32x4.sub(f32x4.mul(v128.load(lower), cos), f32x4.mul(v128.load(lower + imaginary), sin));
    const d = f32x4.add(f32x4.mul(v128.load(lower), sin), f32x4.mul(v128.load(lower + imaginary), cos));
    v128.store(upper, f32x4.add(a, c));
    v128.store(upper + imaginary, f32x4.add(b, d));
    v128.store(lower, f32x4.sub(a, c));
    v128.store(lower + imaginary, f32x4.sub(b, d));
  }
}

/** The Fourier transform of each column, in place. It leaves the rows in the order that `untransformColumns` takes. */
export function transformColumns(square: usize, side: i32): void {
  for (let half = side / 2; half > 0; half /= 2) mixRows(square, side, half, false);
}

/** Undoes that, but for a factor of `side`. */
export function untransformColumns(square: usize, side: i32): void {
  for (let half = 1; half < side; half *= 2) mixRows(square, side, half, true);
}

/** Each number of `square` becomes that of `other` times its own conjugate. */
export function multiplyByConjugate(other: usize, square: usize, side: i32): void {
  const count = side * side;
  for (let i = 0; i < count; i += 4) {
    const a = fourAt(other, i);
    const b = fourAt(other, count + i);
    const c = fourAt(square, i);
    const d = fourAt(square, count + i);
    putFour(square, i, f32x4.add(f32x4.mul(a, c), f32x4.mul(b, d)));
    putFour(square, count + i, f32x4.sub(f32x4.mul(b, c), f32x4.mul(a, d)));
  }
}

/**
 * For few shifts it is quicker without a transform. Both images have `side` pairs of floats in a row. Writes the sum of
 * products of a square of `patch` pairs, an even number, with each of the `shifts` by `shifts` squares from `theirs` on.
 */
export function correlate(ours: usize, theirs: usize, side: i32, patch: i32, shifts: i32, fits: usize): void {
  for (let shift = 0; shift < shifts * shifts; shift++) {
    const offset = 2 * ((shift / shifts) * side + (shift % shifts));
    let sum = f32x4.splat(0);
    for (let y = 0; y < patch; y++) {
      for (let i = 2 * y * side; i < 2 * (y * side + patch); i += 4)
        sum = f32x4.add(sum, f32x4.mul(fourAt(ours, i), fourAt(theirs, offset + i)));
    }
    sum = f32x4.add(sum, f32x4.shuffle(sum, sum, 2, 3, 0, 1));
    put(fits, shift, f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1));
  }
}
