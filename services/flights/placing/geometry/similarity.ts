import type { Pair } from "#domain/flights/lens.js";
import type { Pose } from "#domain/flights/pose.js";

/** A turn and a change of scale, as the complex number a + bi, and then a shift. */
export type Similarity = [a: number, b: number, x: number, y: number];

/** One spot, as two things see it. */
export interface Tie {
  from: Pair;
  to: Pair;
}

/** By least squares. Ties that all start at one spot give a plain shift. */
export function fitSimilarity(ties: Tie[]): Similarity {
  const [fromX, fromY] = meanOf(ties.map(({ from }) => from));
  const [toX, toY] = meanOf(ties.map(({ to }) => to));
  let [along, across, spread] = [0, 0, 0];
  for (const { from, to } of ties) {
    const [x, y] = [from[0] - fromX, from[1] - fromY];
    along += x * (to[0] - toX) + y * (to[1] - toY);
    across += x * (to[1] - toY) - y * (to[0] - toX);
    spread += x * x + y * y;
  }
  const [a, b] = spread > 1e-12 ? [along / spread, across / spread] : [1, 0];
  return [a, b, toX - a * fromX + b * fromY, toY - b * fromX - a * fromY];
}

export function carry(by: Similarity, at: Pair): Pair {
  return [by[0] * at[0] - by[1] * at[1] + by[2], by[1] * at[0] + by[0] * at[1] + by[3]];
}

export function carryPose(by: Similarity, [x, y, height, heading, pitch, roll]: Pose): Pose {
  return [...carry(by, [x, y]), height * scaleOf(by), heading + turnOf(by), pitch, roll];
}

export function inverseOf([a, b, x, y]: Similarity): Similarity {
  const square = a * a + b * b;
  return [a / square, -b / square, -(a * x + b * y) / square, (b * x - a * y) / square];
}

export function scaleOf(similarity: Similarity): number {
  return Math.hypot(similarity[0], similarity[1]);
}

export function turnOf(similarity: Similarity): number {
  return Math.atan2(similarity[1], similarity[0]);
}

/** From 0 to π. */
export function angleBetween(a: number, b: number): number {
  return Math.abs(a - b - 2 * Math.PI * Math.round((a - b) / (2 * Math.PI)));
}

export function meanOf(points: Pair[]): Pair {
  let [x, y] = [0, 0];
  for (const point of points) {
    x += point[0];
    y += point[1];
  }
  return [x / points.length, y / points.length];
}

/** The standard deviations along the longest and the shortest axis of a 2×2 covariance. */
export function axesOf(xx: number, xy: number, yy: number): [long: number, short: number] {
  const gap = Math.hypot((xx - yy) / 2, xy);
  return [Math.sqrt(Math.max(0, (xx + yy) / 2 + gap)), Math.sqrt(Math.max(0, (xx + yy) / 2 - gap))];
}
