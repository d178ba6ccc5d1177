export function at(raster: usize, index: i32): f32 {
  return load<f32>(raster + (index << 2));
}

export function put(raster: usize, index: i32, value: f32): void {
  store<f32>(raster + (index << 2), value);
}

export function fourAt(raster: usize, index: i32): v128 {
  return v128.load(raster + (index << 2));
}

export function putFour(raster: usize, index: i32, values: v128): void {
  v128.store(raster + (index << 2), values);
}

/** Applies a symmetric filter to values that lie `step` apart. `count` is a multiple of 16, and it reads beyond both ends. */
export function convolve(from: usize, to: usize, count: i32, step: i32, taps: usize, radius: i32): void {
  const stepBytes: usize = step << 2;
  for (let offset: usize = 0; offset < usize(count << 2); offset += 64) {
    let before = from + offset;
    let after = before;
    let tap = v128.load32_splat(taps);
    let a = f32x4.mul(tap, v128.load(before));
    let b = f32x4.mul(tap, v128.load(before, 16));
    let c = f32x4.mul(tap, v128.load(before, 32));
    let d = f32x4.mul(tap, v128.load(before, 48));
    for (let k = 1; k <= radius; k++) {
      before -= stepBytes;
      after += stepBytes;
      tap = v128.load32_splat(taps + (k << 2));
      a = f32x4.add(a, f32x4.mul(tap, f32x4.add(v128.load(before), v128.load(after))));
      b = f32x4.add(b, f32x4.mul(tap, f32x4.add(v128.load(before, 16), v128.load(after, 16))));
      c = f32x4.add(c, f32x4.mul(tap, f32x4.add(v128.load(before, 32), v128.load(after, 32))));
      d = f32x4.add(d, f32x4.mul(tap, f32x4.add(v128.load(before, 48), v128.load(after, 48))));
    }
    v128.store(to + offset, a);
    v128.store(to + offset, b, 16);
    v128.store(to + offset, c, 32);
    v128.store(to + offset, d, 48);
  }
}

/** Gives each value the sum of those up to `radius` rows above and below it. `sums` is one row to work in. */
export function sumColumns(from: usize, to: usize, width: i32, height: i32, radius: i32, sums: usize): void {
  memory.fill(sums, 0, width << 2);
  for (let y = -radius; y < height; y++) {
    for (let x = 0; x < width; x += 4) {
      let sum = fourAt(sums, x);
      if (y + radius < height) sum = f32x4.add(sum, fourAt(from, (y + radius) * width + x));
      if (y > radius) sum = f32x4.sub(sum, fourAt(from, (y - radius - 1) * width + x));
      putFour(sums, x, sum);
    }
    if (y >= 0) memory.copy(to + ((y * width) << 2), sums, width << 2);
  }
}

/** The height is a multiple of 16: that many rows go together, so that whole cache lines are written. */
export function transpose(from: usize, to: usize, width: i32, height: i32): void {
  for (let top = 0; top < height; top += 16) {
    for (let x = 0; x < width; x += 4) {
      for (let y = top; y < top + 16; y += 4) {
        const a = fourAt(from, y * width + x);
        const b = fourAt(from, (y + 1) * width + x);
        const c = fourAt(from, (y + 2) * width + x);
        const d = fourAt(from, (y + 3) * width + x);
        const upperLeft = f32x4.shuffle(a, b, 0, 4, 1, 5);
        const upperRight = f32x4.shuffle(a, b, 2, 6, 3, 7);
        const lowerLeft = f32x4.shuffle(c, d, 0, 4, 1, 5);
        const lowerRight = f32x4.shuffle(c, d, 2, 6, 3, 7);
        putFour(to, x * height + y, f32x4.shuffle(upperLeft, lowerLeft, 0, 1, 4, 5));
        putFour(to, (x + 1) * height + y, f32x4.shuffle(upperLeft, lowerLeft, 2, 3, 6, 7));
        putFour(to, (x + 2) * height + y, f32x4.shuffle(upperRight, lowerRight, 0, 1, 4, 5));
        putFour(to, (x + 3) * height + y, f32x4.shuffle(upperRight, lowerRight, 2, 3, 6, 7));
      }
    }
  }
}

/** Takes the mean, `sums` over `weights`, from each value, and leaves the size of the rest in `sums`. Both are 0 off the mask. */
export function subtractMean(values: usize, sums: usize, weights: usize, mask: usize, count: i32): void {
  for (let i = 0; i < count; i += 4) {
    const rest = f32x4.sub(fourAt(values, i), f32x4.div(fourAt(sums, i), fourAt(weights, i)));
    const known = v128.and(rest, f32x4.gt(fourAt(mask, i), f32x4.splat(0)));
    putFour(values, i, known);
    putFour(sums, i, f32x4.abs(known));
  }
}

/** Divides each value by the mean plus `floor`, and keeps it within `most` of 0. */
export function divideByMean(values: usize, sums: usize, weights: usize, count: i32, floor: f32, most: f32): void {
  for (let i = 0; i < count; i += 4) {
    const mean = f32x4.div(f32x4.abs(fourAt(sums, i)), f32x4.pmax(fourAt(weights, i), f32x4.splat(1)));
    const share = f32x4.div(fourAt(values, i), f32x4.add(mean, f32x4.splat(floor)));
    putFour(values, i, f32x4.pmin(f32x4.pmax(share, f32x4.splat(-most)), f32x4.splat(most)));
  }
}
