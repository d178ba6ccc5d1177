import type { CameraParams, Fit, Placement } from "../flights/placement.js";
import { distance, planeAround } from "../flights/plane.js";
import { groundPointOf } from "../flights/pose.js";
import type { Point } from "../maps/point.js";
import type { Size } from "./boxes.js";
import { type Detection, rectangleOf } from "./detections.js";

const [REACH_IN_MISFITS, REACH_IN_ERRORS] = [2.5, 2];
/** For a photo whose own fit is not known. */
const USUAL_FIT_METERS = 0.3;
const MOST_LINKS = 5;

/** One box of one photo, on the ground. */
export interface Sighting {
  frameId: number;
  detection: Detection;
  gps: Point;
  accuracyMeters: number;
  /** The longer side of its box, on the ground. */
  sizeMeters: number;
  /** Of its photo. */
  fit?: Fit;
}

/** Undefined if the box's centre is above the horizon. */
export function sightingOf(
  detection: Detection,
  placement: Placement,
  camera: CameraParams,
  photo: Size,
): Sighting | undefined {
  const { left, top, right, bottom } = rectangleOf(detection, photo);
  const [x, y] = [(left + right) / 2, (top + bottom) / 2];
  const centre = groundPointOf(placement, camera, photo, [x, y]);
  if (!centre) return undefined;
  const end = groundPointOf(placement, camera, photo, right - left > bottom - top ? [right, y] : [x, bottom]);
  const sizeMeters = 2 * distance([0, 0], planeAround(centre.gps).at((end ?? centre).gps));
  return { frameId: placement.frameId, detection, ...centre, sizeMeters, fit: placement.fit };
}

/** How far apart two sightings of one object may lie, if their photos fit each other: by that fit, and by half the object. */
export function closeReachOf(a: Sighting, b: Sighting): number {
  const misfit =
    a.frameId === b.frameId ? 0 : Math.hypot(a.fit?.meters ?? USUAL_FIT_METERS, b.fit?.meters ?? USUAL_FIT_METERS);
  return REACH_IN_MISFITS * misfit + Math.max(a.sizeMeters, b.sizeMeters) / 2;
}

/** The same for photos that were placed each by itself. */
export function looseReachOf(a: Sighting, b: Sighting): number {
  return REACH_IN_ERRORS * Math.hypot(a.accuracyMeters, b.accuracyMeters) + Math.max(a.sizeMeters, b.sizeMeters) / 2;
}

/** Says whether two photos are tied by a short chain of matches, along which little error gathers. */
export function tiesAmong(fits: ReadonlyMap<number, Fit | undefined>): (a: number, b: number) => boolean {
  const reached = new Map<number, Set<number>>();
  function reachedFrom(frameId: number): Set<number> {
    const found = new Set([frameId]);
    for (let links = 0; links < MOST_LINKS; links++)
      for (const id of [...found]) for (const next of fits.get(id)?.frameIds ?? []) found.add(next);
    reached.set(frameId, found);
    return found;
  }
  return (a, b) => (reached.get(a) ?? reachedFrom(a)).has(b);
}
