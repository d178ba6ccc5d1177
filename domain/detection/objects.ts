import type { Pair } from "../flights/lens.js";
import type { CameraParams, Placement } from "../flights/placement.js";
import { distance, planeAround } from "../flights/plane.js";
import { groundPointOf } from "../flights/pose.js";
import type { Point } from "../maps/point.js";
import type { Size } from "./boxes.js";
import { type Detection, rectangleOf } from "./detections.js";

/** Two sightings may be one object if they lie within this many times their combined accuracy. */
const REACH_IN_ERRORS = 2;
/** Bounds the search. Sightings further apart are never joined, however poorly their photos are placed. */
const MAX_REACH_METERS = 30;

export interface Sighting {
  frameId: number;
  detection: Detection;
  gps: Point;
  accuracyMeters: number;
  /** The longer side of its box, on the ground. */
  sizeMeters: number;
}

export interface GroundObject {
  gps: Point;
  accuracyMeters: number;
  /** One from each photo that shows it, best first. */
  sightings: [Sighting, ...Sighting[]];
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
  return { frameId: placement.frameId, detection, ...centre, sizeMeters };
}

interface Cluster {
  at: Pair;
  weight: number;
  sightings: GroundObject["sightings"];
}

/**
 * Takes the photos in order, and gives each sighting to the nearest object of its class within reach. An object takes
 * at most one sighting from a photo, so things that one photo shows side by side stay apart however close they are.
 */
export function gatherObjects(sightings: Sighting[], familyOf: (classNum: number) => number): GroundObject[] {
  if (!sightings[0]) return [];
  const plane = planeAround(sightings[0].gps);
  const photos = new Map<number, Sighting[]>();
  for (const one of sightings) photos.get(one.frameId)?.push(one) ?? photos.set(one.frameId, [one]);
  const cells = new Map<string, Cluster[]>();
  const cellOf = ({ detection }: Sighting, [x, y]: Pair, east = 0, south = 0): string =>
    `${familyOf(detection.classNum)} ${Math.floor(x / MAX_REACH_METERS) + east} ${Math.floor(y / MAX_REACH_METERS) + south}`;
  const objects: Cluster[] = [];

  for (const [, seen] of [...photos].sort(([a], [b]) => a - b)) {
    const pairs = seen.flatMap((sighting) => {
      const at = plane.at(sighting.gps);
      return [-1, 0, 1]
        .flatMap((east) => [-1, 0, 1].flatMap((south) => cells.get(cellOf(sighting, at, east, south)) ?? []))
        .map((object) => ({ sighting, object, meters: distance(at, object.at) }))
        .filter(({ object, meters }) => meters <= reachOf(sighting, object.sightings[0]));
    });
    const taken = new Set<Sighting | Cluster>();
    for (const { sighting, object } of pairs.sort((a, b) => a.meters - b.meters)) {
      if (taken.has(sighting) || taken.has(object)) continue;
      taken.add(sighting).add(object);
      join(object, sighting, plane.at(sighting.gps));
    }
    for (const sighting of seen.filter((one) => !taken.has(one))) {
      const object: Cluster = { at: plane.at(sighting.gps), weight: weightOf(sighting), sightings: [sighting] };
      const cell = cellOf(sighting, object.at);
      cells.get(cell)?.push(object) ?? cells.set(cell, [object]);
      objects.push(object);
    }
  }
  return objects.map(({ at, sightings }) => ({
    gps: plane.pointAt(at),
    // Neighbouring photos share most of their error, so more of them do not narrow it.
    accuracyMeters: sightings.reduce((least, one) => Math.min(least, one.accuracyMeters), Infinity),
    sightings: sightings.sort((a, b) => b.detection.confidence - a.detection.confidence),
  }));
}

function reachOf(a: Sighting, b: Sighting): number {
  const errorMeters = REACH_IN_ERRORS * Math.hypot(a.accuracyMeters, b.accuracyMeters);
  return Math.min(MAX_REACH_METERS, errorMeters + Math.max(a.sizeMeters, b.sizeMeters) / 2);
}

function weightOf({ accuracyMeters }: Sighting): number {
  return 1 / Math.max(accuracyMeters, 0.01) ** 2;
}

function join(object: Cluster, sighting: Sighting, [x, y]: Pair): void {
  object.weight += weightOf(sighting);
  const share = weightOf(sighting) / object.weight;
  object.at = [object.at[0] + (x - object.at[0]) * share, object.at[1] + (y - object.at[1]) * share];
  object.sightings.push(sighting);
}
