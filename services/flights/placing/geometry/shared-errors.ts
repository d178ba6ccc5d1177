import type { Pair } from "#domain/flights/lens.js";
import { meanOf, type Tie } from "./similarity.js";

/** How far a piece of map may be shifted against its surroundings, in the sigmas of one tie. */
const SHIFT_SIGMAS = 2;

/**
 * A piece of map may be shifted, stretched or turned as a whole, which no number of ties within it can show. This works
 * out the part of a constraint's least squares that those four errors could explain, to be taken away from it.
 */
export class SharedErrors {
  readonly #middle: Pair;
  /** East, south, stretch and turn. About the ties' middle, they are independent of each other. */
  readonly #ways: { slopes: Float64Array; gap: number; weight: number }[];

  constructor(ties: Tie[], sigma: number, warp: number) {
    this.#middle = meanOf(ties.map(({ to }) => to));
    const spreads = [SHIFT_SIGMAS * sigma, SHIFT_SIGMAS * sigma, warp, warp];
    this.#ways = spreads.map((spread) => ({ slopes: new Float64Array(6), gap: 0, weight: (sigma / spread) ** 2 }));
  }

  /** One tie: its place, how its ground moves east and south with the pose, and its misfit. */
  add(at: Pair, east: Float64Array, south: Float64Array, gap: Pair): void {
    const [x, y] = [at[0] - this.#middle[0], at[1] - this.#middle[1]];
    const [easts, souths] = [
      [1, 0, x, -y],
      [0, 1, y, x],
    ];
    this.#ways.forEach((way, index) => {
      const [toEast, toSouth] = [easts[index] as number, souths[index] as number];
      for (let k = 0; k < 6; k++)
        (way.slopes[k] as number) += toEast * (east[k] as number) + toSouth * (south[k] as number);
      way.gap += toEast * gap[0] + toSouth * gap[1];
      way.weight += toEast ** 2 + toSouth ** 2;
    });
  }

  rows(): { slopes: Float64Array; gap: number }[] {
    return this.#ways.map(({ slopes, gap, weight }) => ({
      slopes: slopes.map((slope) => slope / Math.sqrt(weight)),
      gap: gap / Math.sqrt(weight),
    }));
  }
}
