import type { Pair } from "#domain/flights/lens.js";
import type { Keypoint } from "./akaze.js";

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

const CELL_PIXELS = 96;

/** Keeps at most `most`, spread evenly over the image and over sizes: the strongest of each cell, then the next. */
export function packFeatures(keypoints: Keypoint[], most: number): Features {
  const taken = new Map<string, number>();
  const kept = keypoints
    .toSorted((a, b) => b.strength - a.strength)
    .map((keypoint) => {
      const { x, y, size } = keypoint;
      const cell = `${Math.floor(x / CELL_PIXELS)} ${Math.floor(y / CELL_PIXELS)} ${Math.floor(Math.log2(size))}`;
      const rank = taken.get(cell) ?? 0;
      taken.set(cell, rank + 1);
      return { keypoint, rank };
    })
    .sort((a, b) => a.rank - b.rank)
    .slice(0, most)
    .map(({ keypoint }) => keypoint)
    .sort((a, b) => a.size - b.size);
  const bytes = new Uint8Array(kept.length * WORDS * 4);
  for (const [index, { bits }] of kept.entries()) bytes.set(bits, index * WORDS * 4);
  return {
    count: kept.length,
    x: Float32Array.from(kept, ({ x }) => x),
    y: Float32Array.from(kept, ({ y }) => y),
    size: Float32Array.from(kept, ({ size }) => size),
    angle: Float32Array.from(kept, ({ angle }) => angle),
    bits: new Int32Array(bytes.buffer),
  };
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
    x: Float32Array.from(places, ([x]) => x),
    y: Float32Array.from(places, ([, y]) => y),
    size: features.size.map((size) => size * unitsPerPixel),
  };
}

export const NO_FEATURES = packFeatures([], 0);

export function bytesOf({ count }: Features): number {
  return 1000 + count * 4 * (WORDS + 4);
}
