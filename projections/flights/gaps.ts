import {
  area,
  areaPaths,
  difference,
  EndType,
  FillRule,
  inflatePaths,
  intersect,
  JoinType,
  type Path64,
  type Paths64,
  union,
} from "clipper2-ts";
import { planeAround } from "#domain/flights/plane.js";
import type { Point } from "#domain/maps/point.js";

/** The library counts in whole numbers. */
const UNITS_PER_METER = 100;
/** The share of a gap's edge along which there are photos. A notch in the survey's outline has less. */
const LEAST_ENCLOSED = 0.8;
const LEAST_SQUARE_METERS = 1;

export interface Gap {
  /** The outline, anticlockwise, and then any islands within it. */
  rings: Point[][];
  squareMeters: number;
}

/** The ground that no photo shows, though photos surround it, or lie on both sides of it less than a photo's width apart. Largest first. */
export function findGaps(footprints: Point[][]): Gap[] {
  const origin = footprints[0]?.[0];
  if (!origin) return [];
  const plane = planeAround(origin);
  const toPath = (ring: Point[]): Path64 =>
    ring.map(plane.at).map(([x, y]) => ({ x: Math.round(x * UNITS_PER_METER), y: Math.round(-y * UNITS_PER_METER) }));
  const toRing = (path: Path64): Point[] =>
    path.map(({ x, y }) => plane.pointAt([x / UNITS_PER_METER, -y / UNITS_PER_METER]));
  const paths = footprints.map(toPath).map((path) => (area(path) < 0 ? path.toReversed() : path));
  const width = Math.sqrt(paths.map(area).sort((a, b) => a - b)[paths.length >> 1] ?? 0);
  const covered = union(paths, FillRule.NonZero);
  const surveyed = grown(grown(covered, width / 2), -width / 2).filter(isOutline);
  const uncovered = difference([...surveyed, ...covered.filter(isOutline)], covered, FillRule.NonZero);
  const islands = uncovered.filter((path) => !isOutline(path));
  return uncovered
    .filter((path) => area(path) >= LEAST_SQUARE_METERS * UNITS_PER_METER ** 2)
    .map((outline) => [outline, ...islands.filter((island) => liesIn(island, outline))])
    .filter((gap) => isEnclosed(gap, covered, width / 1000))
    .map((gap) => ({ rings: gap.map(toRing), squareMeters: areaPaths(gap) / UNITS_PER_METER ** 2 }))
    .sort((a, b) => b.squareMeters - a.squareMeters);
}

function isOutline(path: Path64): boolean {
  return area(path) > 0;
}

function grown(paths: Paths64, by: number): Paths64 {
  return inflatePaths(paths, by, JoinType.Miter, EndType.Polygon);
}

function liesIn(island: Path64, outline: Path64): boolean {
  return difference([island], [outline], FillRule.NonZero).length === 0;
}

function isEnclosed(gap: Paths64, covered: Paths64, rimWidth: number): boolean {
  const rim = difference(grown(gap, Math.max(5, rimWidth)), gap, FillRule.NonZero);
  return areaPaths(intersect(rim, covered, FillRule.NonZero)) >= LEAST_ENCLOSED * areaPaths(rim);
}
