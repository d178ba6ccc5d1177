import type { Pair } from "#domain/flights/lens.js";
import { type Blob, findBlobs } from "./blobs.js";
import { BORDER, evenContrast, type Grey } from "./contrast.js";
import { simd, withScratch } from "./simd.js";

export const WORDS = 16;

/** In order of size. A photo's are in the units of rays, and the map's in a plane's metres. */
export interface Features {
  count: number;
  x: Float32Array;
  y: Float32Array;
  size: Float32Array;
  angle: Float32Array;
  /** `WORDS` for each. */
  bits: Int32Array;
}

export interface FeatureSearch {
  image: Grey;
  /** Of the neighbourhoods whose contrast is evened, in pixels. */
  contrastRadius: number;
  most: number;
  /** Pixels along each edge that are there only so that the features further in are whole. */
  margin: number;
}

const CELL_PIXELS = 96;
/** In a blob's standard deviations: its size, the patch that gives its direction, and the patch that is described. */
const [SIZE, DIRECTION_RADIUS, PATCH_RADIUS] = [2, 5, 9];
/** The same for how far from the image's edge it must be. */
const CLEARANCE = 3;

/** In pixels, from the top left corner of the top left one. */
export function findFeatures({ image, contrastRadius, most, margin }: FeatureSearch): Features {
  return withScratch((scratch) => {
    const inImage = (place: number): number => place + 0.5 - BORDER;
    const isInside = ({ x, y, sigma }: Blob): boolean =>
      Math.min(inImage(x), inImage(y), image.width - inImage(x), image.height - inImage(y)) >=
      Math.max(margin, CLEARANCE * sigma);
    const all = findBlobs(evenContrast(image, contrastRadius, scratch), scratch);
    const blobs = spreadEvenly(all.filter(isInside), most).sort((a, b) => a.sigma - b.sigma);
    const bits = scratch.integers(blobs.length * WORDS);
    const angles = blobs.map(({ x, y, sigma, level: { shades, width, height }, shrink }, index) =>
      simd.describe(
        shades.byteOffset,
        width,
        height,
        x / shrink,
        y / shrink,
        (DIRECTION_RADIUS * sigma) / shrink,
        (PATCH_RADIUS * sigma) / shrink,
        bits.byteOffset + 4 * WORDS * index,
      ),
    );
    return {
      count: blobs.length,
      x: new Float32Array(blobs.map(({ x }) => inImage(x))),
      y: new Float32Array(blobs.map(({ y }) => inImage(y))),
      size: new Float32Array(blobs.map(({ sigma }) => SIZE * sigma)),
      angle: new Float32Array(angles),
      bits: bits.slice(),
    };
  });
}

/** At most `most`, spread over the image and over sizes: the strongest of each cell, then the next. */
function spreadEvenly(blobs: Blob[], most: number): Blob[] {
  const taken = new Map<number, number>();
  const ranks: Blob[][] = [];
  for (const blob of blobs.sort((a, b) => b.strength - a.strength)) {
    const cell = (Math.floor(blob.x / CELL_PIXELS) * 1000 + Math.floor(blob.y / CELL_PIXELS)) * 10 + blob.shrink;
    const rank = taken.get(cell) ?? 0;
    taken.set(cell, rank + 1);
    if (!ranks[rank]?.push(blob)) ranks[rank] = [blob];
  }
  return ranks.flat().slice(0, most);
}

/** From pixels, as they are packed, into other units. */
export function movedFeatures(
  features: Features,
  place: (x: number, y: number) => Pair,
  unitsPerPixel: number,
): Features {
  const places = Array.from(features.x, (x, index) => place(x, features.y[index] as number));
  return {
    ...features,
    x: new Float32Array(places.map(([x]) => x)),
    y: new Float32Array(places.map(([, y]) => y)),
    size: features.size.map((size) => size * unitsPerPixel),
  };
}

const NONE = new Float32Array();
export const NO_FEATURES: Features = { count: 0, x: NONE, y: NONE, size: NONE, angle: NONE, bits: new Int32Array() };

export function bytesOf({ count }: Features): number {
  return 1000 + count * 4 * (WORDS + 4);
}
