import type { Pair } from "#domain/flights/lens.js";
import { angleBetween, type Tie } from "../geometry/similarity.js";
import { type Features, WORDS } from "./features.js";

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
/** Of 486 bits. */
const MOST_DIFFERENT = 150;
/** The first 128 bits describe the coarse pattern. Most pairs are told apart by those alone. */
const COARSE_SHARE = 0.3;
export const TURN_LEEWAY = 0.5;

/** For each feature of `from`, the one of `to` that looks most like it, if that stands out from the rest. */
export function matchFeatures(from: Features, to: Features, { scale, scaleLeeway, guide }: Expectation): Match[] {
  const matches = new Map<number, Match>();
  const [ours, theirs, xs, ys, angles] = [from.bits, to.bits, to.x, to.y, to.angle];
  const reach = (guide?.radius ?? 0) ** 2;
  const bounds = guide && boundsOf(to, guide.radius);
  let [first, end] = [0, 0];
  for (let i = 0; i < from.count; i++) {
    const size = (from.size[i] as number) * scale;
    while (first < to.count && (to.size[first] as number) < size / scaleLeeway) first++;
    while (end < to.count && (to.size[end] as number) <= size * scaleLeeway) end++;
    const at: Pair = [from.x[i] as number, from.y[i] as number];
    const expected = guide ? guide.placeOf(at) : at;
    if (!expected || (bounds && !bounds(expected))) continue;
    const [x, y] = expected;
    const angle = (from.angle[i] as number) + (guide?.turn ?? 0);
    let [best, second, chosen] = [MOST_DIFFERENT, MOST_DIFFERENT, -1];
    for (let j = first; j < end; j++) {
      if (guide) {
        const east = (xs[j] as number) - x;
        const south = (ys[j] as number) - y;
        if (east * east + south * south > reach || angleBetween(angles[j] as number, angle) > TURN_LEEWAY) continue;
      }
      let different = differentBits(ours, i * WORDS, theirs, j * WORDS);
      if (different > second * COARSE_SHARE) continue;
      for (let word = 4; word < WORDS; word += 4)
        different += differentBits(ours, i * WORDS + word, theirs, j * WORDS + word);
      if (different >= second) continue;
      // One spot is often found at two sizes, and is no rival to itself.
      const isRival =
        chosen >= 0 &&
        Math.abs((xs[j] as number) - (xs[chosen] as number)) + Math.abs((ys[j] as number) - (ys[chosen] as number)) >
          size;
      if (isRival) second = Math.max(best, different);
      if (different < best) {
        best = different;
        chosen = j;
      }
    }
    const doubt = best / second;
    if (chosen < 0 || !(doubt < (matches.get(chosen)?.doubt ?? MOST_DOUBT))) continue;
    const turn = (angles[chosen] as number) - (from.angle[i] as number);
    matches.set(chosen, { from: at, to: [xs[chosen] as number, ys[chosen] as number], turn, doubt });
  }
  return [...matches.values()];
}

function boundsOf({ x, y }: Features, margin: number): (at: Pair) => boolean {
  const [left, right] = [Math.min(...x) - margin, Math.max(...x) + margin];
  const [top, bottom] = [Math.min(...y) - margin, Math.max(...y) + margin];
  return (at) => at[0] > left && at[0] < right && at[1] > top && at[1] < bottom;
}

/** Over four words. This is several times quicker than the matcher of opencv.js, which has no population count. */
function differentBits(a: Int32Array, i: number, b: Int32Array, j: number): number {
  const low =
    nibbleCounts((a[i] as number) ^ (b[j] as number)) + nibbleCounts((a[i + 1] as number) ^ (b[j + 1] as number));
  const high =
    nibbleCounts((a[i + 2] as number) ^ (b[j + 2] as number)) +
    nibbleCounts((a[i + 3] as number) ^ (b[j + 3] as number));
  const bytes = (low & 0x0f0f0f0f) + ((low >>> 4) & 0x0f0f0f0f) + (high & 0x0f0f0f0f) + ((high >>> 4) & 0x0f0f0f0f);
  return Math.imul(bytes, 0x01010101) >>> 24;
}

function nibbleCounts(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  return ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
}
