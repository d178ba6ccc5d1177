import type { CameraParams, PhotoSize } from "./placement.js";

export type Pair = [x: number, y: number];

/** A direction from the camera, as right and down for each unit forward. */
export type Ray = Pair;

export interface Lens {
  focalPixels: number;
  rayOf(x: number, y: number): Ray;
  /** The reverse. Far outside the photo it means nothing. */
  pixelOf(ray: Ray): Pair;
}

/** For a photo of any size and either way up. One of another shape than the camera's is taken to be a central crop. */
export function lensOf(camera: CameraParams, { width, height }: PhotoSize): Lens {
  const statedLong = Math.max(camera.resolution_width, camera.resolution_height);
  const statedShort = Math.min(camera.resolution_width, camera.resolution_height);
  const scale = Math.max(Math.max(width, height) / statedLong, Math.min(width, height) / statedShort);
  const focalPixels = (statedLong * scale) / spanOf(camera);
  const [k1 = 0, k2 = 0, statedP1 = 0, statedP2 = 0, k3 = 0] = camera.distortion_coefficients ?? [];
  // The tangential terms depend on which way a turned photo was turned, which is not known.
  const isTurned = width > height !== camera.resolution_width > camera.resolution_height;
  const [p1, p2] = isTurned ? [0, 0] : [statedP1, statedP2];
  const rounds = k1 || k2 || k3 || p1 || p2 ? 12 : 0;
  return {
    focalPixels,
    pixelOf([u, v]) {
      const r2 = u * u + v * v;
      const radial = Math.max(0.3, 1 + r2 * (k1 + r2 * (k2 + r2 * k3)));
      return [
        width / 2 + focalPixels * (u * radial + 2 * p1 * u * v + p2 * (r2 + 2 * u * u)),
        height / 2 + focalPixels * (v * radial + p1 * (r2 + 2 * v * v) + 2 * p2 * u * v),
      ];
    },
    rayOf(x, y) {
      const seenU = (x - width / 2) / focalPixels;
      const seenV = (y - height / 2) / focalPixels;
      let [u, v] = [seenU, seenV];
      for (let round = 0; round < rounds; round++) {
        const r2 = u * u + v * v;
        const radial = Math.max(0.3, 1 + r2 * (k1 + r2 * (k2 + r2 * k3)));
        [u, v] = [
          (seenU - 2 * p1 * u * v - p2 * (r2 + 2 * u * u)) / radial,
          (seenV - p1 * (r2 + 2 * v * v) - 2 * p2 * u * v) / radial,
        ];
      }
      return Number.isFinite(u + v) ? [u, v] : [seenU, seenV];
    },
  };
}

/** The ground along a photo's long side, for each metre of altitude. */
export function spanOf(camera: CameraParams): number {
  return Math.max(camera.sensor_width, camera.sensor_height) / camera.focal_length;
}
