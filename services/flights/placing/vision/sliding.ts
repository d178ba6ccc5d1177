import type { Pair } from "#domain/flights/lens.js";
import type { Pose } from "#domain/flights/pose.js";
import { type Edges, edgesFrom, type Thumbnail, type Window } from "./edges.js";
import { type Scratch, simd, withScratch } from "./simd.js";

export interface Peak {
  pose: Pose;
  /** From where the photo lies to where it fits best, in metres. */
  shift: Pair;
  /** How far that fit stands above those of all other shifts, in standard deviations. */
  prominence: number;
}

export interface Slide {
  /** Its side must be a power of two. */
  map: Edges;
  photo: Thumbnail;
  poses: Pose[];
  /** Holds the photo at each of the poses. It has the map's pixel size, and is smaller. */
  window: Window;
  /** How far it may be shifted each way. */
  reachMeters: number;
}

/** A complex square, as its real raster and then its imaginary one, turned over its diagonal. */
function transposed(square: Float32Array, side: number, { floats }: Scratch): Float32Array {
  const turned = floats(square.length);
  for (const offset of [0, square.byteLength / 2])
    simd.transpose(square.byteOffset + offset, turned.byteOffset + offset, side, side);
  return turned;
}

/** Of edges that lie in the corner of a square. It is in an order of the kernels' own. */
function spectrumOf({ values, side: own }: Edges, side: number, scratch: Scratch): Float32Array {
  const square = scratch.floats(2 * side * side);
  for (let y = 0; y < own; y++) {
    for (let x = 0; x < own; x++) {
      square[y * side + x] = values[2 * (y * own + x)] as number;
      square[(side + y) * side + x] = values[2 * (y * own + x) + 1] as number;
    }
  }
  simd.transformColumns(square.byteOffset, side);
  const spectrum = transposed(square, side, scratch);
  simd.transformColumns(spectrum.byteOffset, side);
  return spectrum;
}

/** For each place of the piece's corner on the map. */
function fitsOf(piece: Edges, mapSpectrum: Float32Array, side: number, scratch: Scratch): Float32Array {
  const product = spectrumOf(piece, side, scratch);
  simd.multiplyByConjugate(mapSpectrum.byteOffset, product.byteOffset, side);
  simd.untransformColumns(product.byteOffset, side);
  const fits = transposed(product, side, scratch);
  simd.untransformColumns(fits.byteOffset, side);
  return fits.subarray(0, side * side);
}

function peakOf(fits: Float32Array, { map, window, reachMeters }: Slide): Omit<Peak, "pose"> {
  const { side, pixelMeters } = map;
  const [left, top] = [0, 1].map((k) => (window.corner[k as 0] - map.corner[k as 0]) / pixelMeters) as Pair;
  const reach = Math.min(reachMeters / pixelMeters, side / 2 - 1);
  let best = 0;
  let place: Pair = [left, top];
  let squares = 0;
  for (let at = 0; at < fits.length; at++) squares += (fits[at] as number) * (fits[at] as number);
  for (let y = Math.round(top - reach), last = Math.floor(left + reach); y <= top + reach; y++) {
    const row = (y & (side - 1)) * side;
    for (let x = Math.round(left - reach) | 0; x <= last; x++) {
      const fit = fits[row + (x & (side - 1))] as number;
      if (fit <= best) continue;
      best = fit;
      place = [x, y];
    }
  }
  const shift: Pair = [(place[0] - left) * pixelMeters, (place[1] - top) * pixelMeters];
  return { shift, prominence: best && (best * side) / Math.sqrt(squares) };
}

export function mostProminent(peaks: Peak[]): Peak {
  return peaks.reduce((best, peak) => (peak.prominence > best.prominence ? peak : best));
}

/** The pose and shift at which a photo fits the map best. It tries every shift at once, by Fourier transforms. */
export function findBestSlide(slide: Slide): Peak {
  const { map, photo, poses, window } = slide;
  return withScratch((outer) => {
    const spectrum = spectrumOf(map, map.side, outer);
    const fit = (pose: Pose): Peak =>
      withScratch((scratch) => ({
        pose,
        ...peakOf(fitsOf(edgesFrom(photo, pose, window), spectrum, map.side, scratch), slide),
      }));
    return mostProminent(poses.map(fit));
  });
}
