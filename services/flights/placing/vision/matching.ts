import type { Pair } from "#domain/flights/lens.js";
import { distance } from "#domain/flights/plane.js";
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
const MOST_COARSE_DIFFERENT = 32;
export const TURN_LEEWAY = 0.5;

/**
 * For each feature of `from`, or for every `stride`th, the one of `to` that looks most like it, if that stands out from
 * the rest. It is several times quicker than the matcher of opencv.js, and can be told where to look.
 */
export function matchFeatures(from: Features, to: Features, expectation: Expectation, stride = 1): Match[] {
  const { scale, scaleLeeway, guide } = expectation;
  const matches = new Map<number, Match>();
  const candidates = new Int32Array(to.count);
  const gather = guide && gathererOf(to, guide.radius, candidates);
  let [first, end] = [0, 0];
  for (let i = 0; i < from.count; i += stride) {
    const size = (from.size[i] as number) * scale;
    while (first < to.count && (to.size[first] as number) < size / scaleLeeway) first++;
    while (end < to.count && (to.size[end] as number) <= size * scaleLeeway) end++;
    const at: Pair = [from.x[i] as number, from.y[i] as number];
    const angle = from.angle[i] as number;
    const count = gather
      ? gather(guide.placeOf(at), angle + guide.turn, first, end)
      : gatherAlike(from.bits, i * WORDS, to.bits, first, end, candidates);
    let best = MOST_DIFFERENT;
    let second = MOST_DIFFERENT;
    let chosen = -1;
    for (let k = 0; k < count; k++) {
      const j = candidates[k] as number;
      let different = 0;
      for (let word = 0; word < WORDS && different < second; word += 4)
        different += differentBits(from.bits, i * WORDS + word, to.bits, j * WORDS + word);
      if (different >= second) continue;
      // One spot is often found at two sizes, and is no rival to itself.
      if (chosen >= 0 && distance(placeOf(to, j), placeOf(to, chosen)) > size) second = Math.max(best, different);
      if (different < best) {
        best = different;
        chosen = j;
      }
    }
    const doubt = best / second;
    if (chosen < 0 || !(doubt < (matches.get(chosen)?.doubt ?? MOST_DOUBT))) continue;
    matches.set(chosen, { from: at, to: placeOf(to, chosen), turn: (to.angle[chosen] as number) - angle, doubt });
  }
  return [...matches.values()];
}

function placeOf({ x, y }: Features, index: number): Pair {
  return [x[index] as number, y[index] as number];
}

/** Writes the features from `first` up to `end` whose coarse pattern is like the one at `offset`, and counts them. */
function gatherAlike(
  ours: Int32Array,
  offset: number,
  theirs: Int32Array,
  first: number,
  end: number,
  into: Int32Array,
): number {
  const a = ours[offset] as number;
  const b = ours[offset + 1] as number;
  const c = ours[offset + 2] as number;
  const d = ours[offset + 3] as number;
  let count = 0;
  for (let j = first; j < end; j++) {
    const at = j * WORDS;
    const different = bitsIn(
      a ^ (theirs[at] as number),
      b ^ (theirs[at + 1] as number),
      c ^ (theirs[at + 2] as number),
      d ^ (theirs[at + 3] as number),
    );
    into[count] = j;
    // Adds one if it is under the limit, without a branch that the processor would often guess wrong.
    count += (different - MOST_COARSE_DIFFERENT) >>> 31;
  }
  return count;
}

/** Like `gatherAlike`, for the features that lie within the radius of a place and point about the same way. */
function gathererOf({ x: xs, y: ys, angle: angles }: Features, radius: number, into: Int32Array) {
  const bands = new Map<number, number[]>();
  ys.forEach((y, index) => {
    const band = Math.floor(y / radius);
    if (!bands.get(band)?.push(index)) bands.set(band, [index]);
  });
  return (at: Pair | undefined, angle: number, first: number, end: number): number => {
    if (!at) return 0;
    const [x, y] = at;
    let count = 0;
    for (let step = -1; step <= 1; step++) {
      const band = bands.get(Math.floor(y / radius) + step) ?? [];
      for (let k = 0; k < band.length; k++) {
        const j = band[k] as number;
        const east = (xs[j] as number) - x;
        const south = (ys[j] as number) - y;
        if (east * east + south * south > radius * radius || j < first || j >= end) continue;
        if (angleBetween(angles[j] as number, angle) <= TURN_LEEWAY) into[count++] = j;
      }
    }
    return count;
  };
}

/** Over four words. */
function differentBits(a: Int32Array, i: number, b: Int32Array, j: number): number {
  return bitsIn(
    (a[i] as number) ^ (b[j] as number),
    (a[i + 1] as number) ^ (b[j + 1] as number),
    (a[i + 2] as number) ^ (b[j + 2] as number),
    (a[i + 3] as number) ^ (b[j + 3] as number),
  );
}

function bitsIn(a: number, b: number, c: number, d: number): number {
  const low = (nibbleCounts(a) + nibbleCounts(b)) | 0;
  const high = (nibbleCounts(c) + nibbleCounts(d)) | 0;
  const bytes = (low & 0x0f0f0f0f) + ((low >>> 4) & 0x0f0f0f0f) + (high & 0x0f0f0f0f) + ((high >>> 4) & 0x0f0f0f0f);
  return Math.imul(bytes, 0x01010101) >>> 24;
}

function nibbleCounts(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  return ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
}
