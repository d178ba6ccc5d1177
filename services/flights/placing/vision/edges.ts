// Between two years the shades of a place change, and with them its features. Where its edges lie changes much less.
import type { Pair } from "#domain/flights/lens.js";
import { type Pose, rayTowards } from "#domain/flights/pose.js";
import type { Grey } from "./contrast.js";

/** A square of a plane, north up, in pixels. */
export interface Window {
  corner: Pair;
  pixelMeters: number;
  side: number;
}

export interface Edges extends Window {
  /** A complex number for each pixel: up to 1 for a sharp edge, at twice its angle, so that its bright side does not count. */
  values: Float32Array;
}

/** A photo made small, and taken for a pinhole camera's. */
export interface Thumbnail extends Grey {
  focalPixels: number;
}

/** An edge of this share of the average strength counts half. */
const FAINT_SHARE = 0.5;

/** `shades` has NaN where nothing is known. Each edge lies at the lower right corner of its pixel. */
export function edgesOf(shades: Float32Array, window: Window): Edges {
  const { side } = window;
  const values = new Float32Array(2 * side * side);
  let [sum, count] = [0, 0];
  for (let y = 0; y < side - 1; y++) {
    for (let at = y * side, end = at + side - 1; at < end; at++) {
      const falling = (shades[at + side + 1] as number) - (shades[at] as number);
      const rising = (shades[at + side] as number) - (shades[at + 1] as number);
      if (Number.isNaN(falling + rising)) continue;
      values[2 * at] = falling;
      values[2 * at + 1] = rising;
      sum += Math.sqrt(falling * falling + rising * rising);
      count++;
    }
  }
  const faint = ((FAINT_SHARE * sum) / Math.max(1, count)) ** 2 + 1e-3;
  for (let at = 0; at < values.length; at += 2) {
    const u = values[at] as number;
    const v = values[at + 1] as number;
    const weight = 1 / (u * u + v * v + faint);
    values[at] = (u * u - v * v) * weight;
    values[at + 1] = 2 * u * v * weight;
  }
  return { ...window, values };
}

/** The edges of a photo as it lies on the ground, if it was taken from this pose. */
export function edgesFrom({ width, height, pixels, focalPixels }: Thumbnail, pose: Pose, window: Window): Edges {
  const { side, pixelMeters } = window;
  const towards = rayTowards(pose);
  const shades = new Float32Array(side * side).fill(Number.NaN);
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const ray = towards([window.corner[0] + (x + 0.5) * pixelMeters, window.corner[1] + (y + 0.5) * pixelMeters]);
      if (!ray) continue;
      const u = ray[0] * focalPixels + width / 2 - 0.5;
      const v = ray[1] * focalPixels + height / 2 - 0.5;
      if (!(u >= 0 && v >= 0 && u < width - 1 && v < height - 1)) continue;
      const at = Math.floor(v) * width + Math.floor(u);
      const across = u % 1;
      const upper = (pixels[at] as number) * (1 - across) + (pixels[at + 1] as number) * across;
      const lower = (pixels[at + width] as number) * (1 - across) + (pixels[at + width + 1] as number) * across;
      shades[y * side + x] = upper + (lower - upper) * (v % 1);
    }
  }
  return edgesOf(shades, window);
}

export function windowAround([x, y]: Pair, pixelMeters: number, side: number): Window {
  return { corner: [x - (side * pixelMeters) / 2, y - (side * pixelMeters) / 2], pixelMeters, side };
}
