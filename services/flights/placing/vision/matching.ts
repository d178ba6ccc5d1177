import type { Pair } from "#domain/flights/lens.js";
import type { Tie } from "../geometry/similarity.js";
import { type Features, WORDS } from "./features.js";
import { simd, withScratch } from "./simd.js";

export interface Match extends Tie {
  /** Radians from the one feature's direction to the other's. */
  turn: number;
  /** Its distance over the runner-up's: the lower, the surer. */
  doubt: number;
}

/** What is known beforehand of how one set of features lies on another. */
export interface Expectation {
  /** The other set's units for each of this one's, and the factor by which that may be out. */
  scale: number;
  scaleLeeway: number;
  guide?: { placeOf(at: Pair): Pair | undefined; radius: number; turn: number };
}

const MOST_DOUBT = 0.9;
export const TURN_LEEWAY = 0.5;

/** For each feature of `from`, or for every `stride`th, the one of `to` that looks most like it, if that stands out from the rest. */
export function matchFeatures(from: Features, to: Features, expectation: Expectation, stride = 1): Match[] {
  const { scale, scaleLeeway, guide } = expectation;
  const { count } = to;
  const matches = new Map<number, Match>();
  withScratch(({ floats, integers }) => {
    const [ours, theirs, places, list] = [
      integers(from.bits.length),
      integers(to.bits.length),
      floats(3 * count),
      integers(count + 1),
    ];
    ours.set(from.bits);
    theirs.set(to.bits);
    for (const [index, values] of [to.x, to.y, to.angle].entries()) places.set(values, index * count);
    const [bitsAt, placesAt, listAt, oursAt] = [theirs.byteOffset, places.byteOffset, list.byteOffset, ours.byteOffset];
    let [first, end] = [0, 0];
    for (let i = 0; i < from.count; i += stride) {
      const size = (from.size[i] as number) * scale;
      while (first < count && (to.size[first] as number) < size / scaleLeeway) first++;
      while (end < count && (to.size[end] as number) <= size * scaleLeeway) end++;
      const own = oursAt + 4 * WORDS * i;
      const at = placeOf(from, i);
      const angle = from.angle[i] as number;
      const near = guide?.placeOf(at);
      if (guide && !near) continue;
      const listed =
        guide && near
          ? simd.listNear(
              placesAt,
              count,
              first,
              end,
              near[0],
              near[1],
              guide.radius,
              angle + guide.turn,
              TURN_LEEWAY,
              listAt,
            )
          : simd.listAlike(own, bitsAt, first, end, listAt);
      const doubt = simd.pickNearest(own, bitsAt, placesAt, count, size, listAt, listed);
      const chosen = list[0] as number;
      if (doubt < MOST_DOUBT && doubt < (matches.get(chosen)?.doubt ?? 1))
        matches.set(chosen, { from: at, to: placeOf(to, chosen), turn: (to.angle[chosen] as number) - angle, doubt });
    }
  });
  return [...matches.values()];
}

function placeOf({ x, y }: Features, index: number): Pair {
  return [x[index] as number, y[index] as number];
}
