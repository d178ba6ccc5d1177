/** One byte a pixel. Where `known` is given, its zeros mark pixels that show nothing. */
export interface Grey {
  width: number;
  height: number;
  pixels: Uint8Array;
  known?: Uint8Array;
}

export const NEUTRAL = 128;
/** Grey levels. Texture fainter than this is taken for noise, and is not brought up to full strength. */
const NOISE = 1.5;
const GAIN = 42;

/**
 * Gives every neighbourhood the same brightness and contrast, so that a bare field yields features as a village does,
 * and exposure, haze and the map's tone do not count. What is not known becomes neutral, and so makes no edge.
 */
export function evenContrast({ width, height, pixels, known }: Grey, radius: number): Grey {
  const blur = (values: Float32Array): Float32Array => {
    const spare = new Float32Array(values.length);
    for (let round = 0; round < 2; round++) {
      sumRowsAndTurn(values, spare, width, height, radius);
      sumRowsAndTurn(spare, values, height, width, radius);
    }
    return values;
  };
  const count = width * height;
  const mask = known ? new Float32Array(known) : new Float32Array(count).fill(1);
  const weights = blur(mask.slice());
  const detail = new Float32Array(count);
  for (let i = 0; i < count; i++) detail[i] = (pixels[i] as number) * (mask[i] as number);
  const sums = blur(detail.slice());
  for (let i = 0; i < count; i++) {
    const difference = mask[i] ? (detail[i] as number) - (sums[i] as number) / (weights[i] as number) : 0;
    detail[i] = difference;
    sums[i] = Math.abs(difference);
  }
  blur(sums);
  const evened = new Uint8ClampedArray(count).fill(NEUTRAL);
  for (let i = 0; i < count; i++) {
    if (mask[i])
      evened[i] = NEUTRAL + (GAIN * (detail[i] as number)) / ((sums[i] as number) / (weights[i] as number) + NOISE);
  }
  return { width, height, pixels: new Uint8Array(evened.buffer) };
}

/** A running sum along each row, written as a column. */
function sumRowsAndTurn(from: Float32Array, to: Float32Array, width: number, height: number, radius: number): void {
  for (let y = 0; y < height; y++) {
    const row = y * width;
    let sum = 0;
    for (let x = -radius; x < width; x++) {
      if (x + radius < width) sum += from[row + x + radius] as number;
      if (x > radius) sum -= from[row + x - radius - 1] as number;
      if (x >= 0) to[x * height + y] = sum;
    }
  }
}
