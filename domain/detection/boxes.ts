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

export interface Box extends Rectangle {
  classNum: number;
  score: number;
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

export function overlapOf(a: Rectangle, b: Rectangle, measure: OverlapMeasure): number {
  const shared = areaOf(intersection(a, b));
  if (shared === 0) return 0;
  return shared / (measure === "iou" ? areaOf(a) + areaOf(b) - shared : Math.min(areaOf(a), areaOf(b)));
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
