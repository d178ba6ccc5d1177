import { type Scratch, simd, withScratch } from "./simd.js";

/** One byte a pixel. */
export interface Grey {
  width: number;
  height: number;
  pixels: Uint8Array;
}

/** Shades around 0, in the kernels' memory. Both sides are multiples of 16. */
export interface Raster {
  width: number;
  height: number;
  shades: Float32Array;
}

/** Grey levels. Texture fainter than this is taken for noise, and is not brought up to full strength. */
const NOISE = 1.5;
/** In the neighbourhood's mean deviations. A glint counts for no more. */
const MOST_SHADE = 3;
/** Pixels that show nothing, around the image. They keep a blur from reaching the other side. */
export const BORDER = 16;

/**
 * Gives every neighbourhood the same brightness and contrast, so that a bare field yields features as a village does,
 * and exposure, haze and the map's tone do not count. A pixel of 0 is not known: it becomes neutral, and makes no edge.
 */
export function evenContrast(image: Grey, radius: number, scratch: Scratch): Raster {
  const [width, height] = [image.width, image.height].map((side) => 16 * Math.ceil(side / 16) + 2 * BORDER) as [
    number,
    number,
  ];
  const count = width * height;
  const shades = scratch.floats(count);
  withScratch(({ floats }) => {
    const [mask, weights, sums, spare] = [floats(count), floats(count), floats(count), floats(count)];
    for (let y = 0; y < image.height; y++)
      shades.set(image.pixels.subarray(y * image.width, (y + 1) * image.width), (y + BORDER) * width + BORDER);
    for (let i = 0; i < count; i++) mask[i] = (shades[i] as number) > 0 ? 1 : 0;
    const row = floats(Math.max(width, height)).byteOffset;
    /** Two running sums each way. */
    const blur = ({ byteOffset: from }: Float32Array, { byteOffset: to }: Float32Array): void => {
      simd.sumColumns(from, spare.byteOffset, width, height, radius, row);
      simd.sumColumns(spare.byteOffset, to, width, height, radius, row);
      simd.transpose(to, spare.byteOffset, width, height);
      simd.sumColumns(spare.byteOffset, to, height, width, radius, row);
      simd.sumColumns(to, spare.byteOffset, height, width, radius, row);
      simd.transpose(spare.byteOffset, to, height, width);
    };
    blur(mask, weights);
    blur(shades, sums);
    simd.subtractMean(shades.byteOffset, sums.byteOffset, weights.byteOffset, mask.byteOffset, count);
    blur(sums, sums);
    simd.divideByMean(shades.byteOffset, sums.byteOffset, weights.byteOffset, count, NOISE, MOST_SHADE);
  });
  return { width, height, shades };
}
