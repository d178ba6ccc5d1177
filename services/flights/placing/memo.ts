import type { Pair } from "#domain/flights/lens.js";
import type { Pose } from "#domain/flights/pose.js";
import type { Covariance } from "./geometry/adjustment.js";
import type { Similarity, Tie } from "./geometry/similarity.js";

/** Four numbers for each tie. */
type PackedTies = number[];

/** A memo is a list of these. They are stored, so their shapes never change: a new need gets a new kind. */
export type Change =
  | [kind: "photo", id: number, width: number, height: number, pose: Pose]
  /** In the plane, and in radians. */
  | [kind: "tag", id: number, x: number, y: number, heading: number | null]
  /** What looking for a photo has shown. */
  | [kind: "seen", id: number, what: "blank" | "map"]
  /** The usual height above ground, as measured. It takes the place of the stated one. */
  | [kind: "height", meters: number]
  | [kind: "link", id: number, otherId: number, spots: number, sigma: number, ties: PackedTies]
  | [kind: "map" | "fix", id: number, spots: number, sigma: number, ties: PackedTies, warp: number]
  /** Carries a whole group, and makes it part of another or of itself. */
  | [kind: "move", group: number, into: number, by: Similarity]
  /** Takes a photo out of its group, and drops all that tied it there. */
  | [kind: "cut", id: number]
  /** Drops a photo's fixes. */
  | [kind: "unfix", id: number]
  /** A person has moved the spot that this ray sees from one place to another. */
  | [kind: "moved", id: number, ray: Pair, from: Pair, to: Pair]
  /** The photos that are still to be looked for by their edges, around a fix. */
  | [kind: "edges", ids: number[], at: Pair]
  | [kind: "unsettled", ids: number[] | "all"]
  | [kind: "settled" | "told" | "withdrawn", ids: number[]]
  | [kind: "poses", packed: string]
  | [kind: "finishing", nextId: number | null];

export interface Estimate {
  id: number;
  pose: Pose;
  covariance?: Covariance;
}

export function packTies(ties: Tie[]): PackedTies {
  return ties.flatMap(({ from, to }) =>
    [...from, ...to].map((value) => Number(value.toFixed(Math.abs(value) < 4 ? 5 : 2))),
  );
}

export function unpackTies(packed: PackedTies): Tie[] {
  return Array.from({ length: packed.length / 4 }, (_, index) => {
    const [a = 0, b = 0, c = 0, d = 0] = packed.slice(4 * index, 4 * index + 4);
    return { from: [a, b], to: [c, d] };
  });
}

/** The id, six for the pose, and 21 for the covariance, which are zeros if there is none. */
const NUMBERS = 28;

export function packEstimates(estimates: Estimate[]): string {
  const bytes = Buffer.alloc(4 * NUMBERS * estimates.length);
  estimates.forEach(({ id, pose, covariance = [] }, index) => {
    for (const [k, value] of [id, ...pose, ...covariance].entries())
      bytes.writeFloatLE(value, 4 * (NUMBERS * index + k));
  });
  return bytes.toString("base64");
}

export function unpackEstimates(packed: string): Estimate[] {
  const bytes = Buffer.from(packed, "base64");
  return Array.from({ length: bytes.length / (4 * NUMBERS) }, (_, index) => {
    const numbers: number[] = [];
    for (let k = 0; k < NUMBERS; k++) numbers.push(bytes.readFloatLE(4 * (NUMBERS * index + k)));
    const covariance = numbers[7] ? numbers.slice(7) : undefined;
    return { id: numbers[0] as number, pose: numbers.slice(1, 7) as Pose, covariance };
  });
}
