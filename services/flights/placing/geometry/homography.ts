import type { Pair } from "#domain/flights/lens.js";
import type { Tie } from "./similarity.js";
import { Skyline } from "./skyline.js";

/** How one view of a plane maps onto another. */
export type Warp = (at: Pair) => Pair;

/** How far each coefficient is expected to be from the identity's, for views that lean differently. */
const LEEWAY = 0.15;

/**
 * A homography close to the identity, by weighted least squares. The pull towards the identity keeps it sane when the
 * ties are few or lie along a line. `noise` is the error of a tie whose weight is 1.
 */
export function fitHomography(ties: Tie[], weights: number[], noise: number): Warp {
  const normal = Skyline.dense(8);
  const right = new Float64Array(8);
  const add = (row: number[], value: number, weight: number): void => {
    for (let i = 0; i < 8; i++) {
      const scaled = (row[i] as number) * weight;
      if (scaled === 0) continue;
      (right[i] as number) += scaled * value;
      for (let j = 0; j <= i; j++) normal.add(i, j, scaled * (row[j] as number));
    }
  };
  ties.forEach(({ from: [x, y], to: [u, v] }, index) => {
    const weight = weights[index] ?? 0;
    if (weight === 0) return;
    add([x, y, 1, 0, 0, 0, -u * x, -u * y], u - x, weight);
    add([0, 0, 0, x, y, 1, -v * x, -v * y], v - y, weight);
  });
  for (let i = 0; i < 8; i++) normal.add(i, i, (noise / (i < 6 ? LEEWAY : 2 * LEEWAY)) ** 2);
  const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = normal.factor().solve(right);
  return (at) => {
    const depth = 1 + g * at[0] + h * at[1];
    return [((1 + a) * at[0] + b * at[1] + c) / depth, (d * at[0] + (1 + e) * at[1] + f) / depth];
  };
}
