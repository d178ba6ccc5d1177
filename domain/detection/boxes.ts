import type { OverlapMeasure } from "./config.js";

export interface Size {
  width: number;
  height: number;
}

/** In pixels. */
export interface Rectangle {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export type Corner = [x: number, y: number];

export interface Box extends Rectangle {
  classNum: number;
  score: number;
  /** Of an oriented box, clockwise. The rectangle is then the upright one around them. */
  corners?: Corner[];
}

/** When two boxes are taken for one object. */
export interface OverlapRule {
  overlapThreshold: number;
  overlapMeasure: OverlapMeasure;
  /** Classes of one family are forms of the same thing. */
  familyOf(classNum: number): number;
}

export function areaOf({ left, top, right, bottom }: Rectangle): number {
  return Math.max(0, right - left) * Math.max(0, bottom - top);
}

/** Has no area if the two do not meet. */
export function intersection(a: Rectangle, b: Rectangle): Rectangle {
  return {
    left: Math.max(a.left, b.left),
    top: Math.max(a.top, b.top),
    right: Math.min(a.right, b.right),
    bottom: Math.min(a.bottom, b.bottom),
  };
}

type Shape = Rectangle & Pick<Box, "corners">;

export function overlapOf(a: Shape, b: Shape, measure: OverlapMeasure): number {
  let [shared, areaA, areaB] = [areaOf(intersection(a, b)), areaOf(a), areaOf(b)];
  if (shared > 0 && a.corners && b.corners)
    [shared, areaA, areaB] = [areaWithin(clipped(a.corners, b.corners)), areaWithin(a.corners), areaWithin(b.corners)];
  return shared === 0 ? 0 : shared / (measure === "iou" ? areaA + areaB - shared : Math.min(areaA, areaB));
}

const sidesOf = (corners: Corner[]): [Corner, Corner][] =>
  corners.map((corner, index) => [corners.at(index - 1) as Corner, corner]);

function areaWithin(corners: Corner[]): number {
  return Math.abs(sidesOf(corners).reduce((sum, [a, b]) => sum + a[0] * b[1] - a[1] * b[0], 0)) / 2;
}

/** The part of a polygon that lies within a convex one, whose corners run clockwise on the screen. */
function clipped(polygon: Corner[], convex: Corner[]): Corner[] {
  return sidesOf(convex).reduce((left, [from, to]) => {
    const depthOf = ([x, y]: Corner): number => (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
    return sidesOf(left).flatMap(([a, b]): Corner[] => {
      const share = depthOf(a) / (depthOf(a) - depthOf(b));
      const crossing: Corner[] =
        depthOf(a) < 0 !== depthOf(b) < 0 ? [[a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]] : [];
      return depthOf(b) < 0 ? crossing : [...crossing, b];
    });
  }, polygon);
}

/** Keeps the best box of each object, best first, and at most so many. */
export function suppress(
  boxes: Box[],
  { overlapThreshold, overlapMeasure, familyOf }: OverlapRule,
  most: number,
): Box[] {
  const kept: Box[] = [];
  const families = new Map<number, Box[]>();
  for (const box of boxes.toSorted((a, b) => b.score - a.score)) {
    const family = familyOf(box.classNum);
    const rivals = families.get(family) ?? [];
    if (rivals.some((rival) => overlapOf(rival, box, overlapMeasure) > overlapThreshold)) continue;
    families.set(family, rivals);
    rivals.push(box);
    if (kept.push(box) === most) break;
  }
  return kept;
}
