import type { Raster } from "./contrast.js";
import { type Scratch, simd, withScratch } from "./simd.js";

/** A light or dark spot. Its place and size are in the pixels of the raster that was searched. */
export interface Blob {
  x: number;
  y: number;
  /** The blur at which it stands out most, as a standard deviation. */
  sigma: number;
  strength: number;
  /** The raster blurred about that much, and how many times smaller that is. */
  level: Raster;
  shrink: number;
}

const [OCTAVES, LEVELS] = [3, 3];
/** The blur of an octave's first level, in its own pixels, and that which a photo has by itself. */
const [FIRST_SIGMA, OWN_SIGMA] = [1.6, 0.5];
/** Far under that of any texture, so that only a blank image has no blobs. */
const LEAST_STRENGTH = 0.005;
/** Rows of zeros above and below a raster, which a blur reads. */
const GUARD_ROWS = 12;
const MOST_IN_LEVEL = 20_000;

const sigmaAt = (level: number): number => FIRST_SIGMA * 2 ** (level / LEVELS);

function guarded(width: number, height: number, { floats }: Scratch): Raster {
  const shades = floats(width * (height + 2 * GUARD_ROWS)).subarray(width * GUARD_ROWS, -width * GUARD_ROWS);
  return { width, height, shades };
}

/** From one blur to a wider one. */
function blurred({ width, height, shades }: Raster, fromSigma: number, toSigma: number, scratch: Scratch): Raster {
  const sigma = Math.sqrt(toSigma ** 2 - fromSigma ** 2);
  const radius = Math.ceil(3 * sigma);
  const bell = Array.from({ length: radius + 1 }, (_, k) => Math.exp(-0.5 * (k / sigma) ** 2));
  const total = 2 * bell.reduce((sum, value) => sum + value) - 1;
  const result = guarded(width, height, scratch);
  withScratch((inner) => {
    const [taps, between] = [inner.floats(bell.length), guarded(width, height, inner).shades];
    taps.set(bell.map((value) => value / total));
    simd.convolve(shades.byteOffset, between.byteOffset, shades.length, 1, taps.byteOffset, radius);
    simd.convolve(between.byteOffset, result.shades.byteOffset, shades.length, width, taps.byteOffset, radius);
  });
  return result;
}

function halved({ width, height, shades }: Raster, scratch: Scratch): Raster {
  const half = guarded(width / 2, height / 2, scratch);
  for (let y = 0, i = 0; y < height; y += 2)
    for (let x = 0; x < width; x += 2) half.shades[i++] = shades[y * width + x] as number;
  return half;
}

function blobsOfOctave(levels: Raster[], shrink: number): Blob[] {
  return withScratch((scratch) => {
    const { width, height } = levels[0] as Raster;
    const strengths = levels.map(({ shades }, index) => {
      const { byteOffset } = guarded(width, height, scratch).shades;
      simd.measureBlobs(shades.byteOffset, byteOffset, width, shades.length, sigmaAt(index) ** 4);
      return byteOffset;
    });
    const found = scratch.floats(4 * MOST_IN_LEVEL);
    return levels.slice(1, -1).flatMap((level, below) => {
      const [finer = 0, own = 0, coarser = 0] = strengths.slice(below);
      const count = simd.findBlobs(
        finer,
        own,
        coarser,
        width,
        width * height,
        LEAST_STRENGTH,
        found.byteOffset,
        MOST_IN_LEVEL,
      );
      return Array.from({ length: count }, (_, index) => ({
        x: (found[4 * index] as number) * shrink,
        y: (found[4 * index + 1] as number) * shrink,
        sigma: sigmaAt(below + 1 + (found[4 * index + 2] as number)) * shrink,
        strength: found[4 * index + 3] as number,
        level,
        shrink,
      }));
    });
  });
}

/** The peaks of the Hessian's determinant over place and blur. Their levels lie in `scratch`. */
export function findBlobs(raster: Raster, scratch: Scratch): Blob[] {
  const blobs: Blob[][] = [];
  let first = blurred(raster, OWN_SIGMA, FIRST_SIGMA, scratch);
  for (let octave = 0; octave < OCTAVES; octave++) {
    const levels = [first];
    for (let index = 0; index <= LEVELS; index++)
      levels.push(blurred(levels[index] as Raster, sigmaAt(index), sigmaAt(index + 1), scratch));
    blobs.push(blobsOfOctave(levels, 2 ** octave));
    first = halved(levels[LEVELS] as Raster, scratch);
  }
  return blobs.flat();
}
