import { MAX_ZOOM, TILE_PIXELS } from "../maps/mercator.js";
import type { Point } from "../maps/point.js";
import { lensOf, type Pair, type Ray, spanOf } from "./lens.js";
import type { CameraParams, FlightSetup, PhotoSize, Placement } from "./placement.js";
import { distance, planeAround } from "./plane.js";

/**
 * A camera over level ground, in a plane's metres and in radians. With no angles it looks straight down, top to the
 * north. `pitch` swings its view towards the photo's bottom, and `roll` towards the photo's right.
 */
export type Pose = [x: number, y: number, height: number, heading: number, pitch: number, roll: number];

/** A ray that falls less steeply than this (about 1°) counts as missing the ground. */
const LEAST_DESCENT = 0.02;
/** How far the ground, or what stands on it, is taken to depart from level, as a share of the altitude. */
const RELIEF_SHARE = 0.04;
/** The map is matched at the zoom that shows a photo's long side nearest to this many pixels. */
const MAP_PIXELS_ACROSS_PHOTO = 440;

/** Gives the ground that each ray meets, or undefined at the horizon and above. */
export function viewFrom([x, y, height, heading, pitch, roll]: Pose): (ray: Ray) => Pair | undefined {
  const [sinH, cosH] = [Math.sin(heading), Math.cos(heading)];
  const [sinP, cosP] = [Math.sin(pitch), Math.cos(pitch)];
  const [sinR, cosR] = [Math.sin(roll), Math.cos(roll)];
  return (ray) => {
    const forward = cosR - sinR * ray[0];
    const descent = cosP * forward - sinP * ray[1];
    if (descent < LEAST_DESCENT) return undefined;
    const right = (height * (cosR * ray[0] + sinR)) / descent;
    const down = (height * (cosP * ray[1] + sinP * forward)) / descent;
    return [x + cosH * right - sinH * down, y + sinH * right + cosH * down];
  };
}

/** The reverse of `viewFrom`: the ray to a place on the ground, or undefined if that lies behind the camera. */
export function rayTowards([x, y, height, heading, pitch, roll]: Pose): (ground: Pair) => Ray | undefined {
  const [sinH, cosH] = [Math.sin(heading), Math.cos(heading)];
  const [sinP, cosP] = [Math.sin(pitch), Math.cos(pitch)];
  const [sinR, cosR] = [Math.sin(roll), Math.cos(roll)];
  return (ground) => {
    const right = cosH * (ground[0] - x) + sinH * (ground[1] - y);
    const down = cosH * (ground[1] - y) - sinH * (ground[0] - x);
    const forward = sinP * down + cosP * height;
    const depth = sinR * right + cosR * forward;
    return depth > 0 ? [(cosR * right - sinR * forward) / depth, (cosP * down - sinP * height) / depth] : undefined;
  };
}

/** What a placement keeps in its `pose`. */
export type PoseDetails = [pitch: number, roll: number, centerAccuracyMeters: number, errorPerMeter: number];

/** Whether the heading has been found or read from a compass, and is no mere guess. */
export function isOriented({ pose: [, , , errorPerMeter = 0] }: Placement): boolean {
  return errorPerMeter < 1;
}

/** In the plane around the camera. */
function poseOf({ altitudeMeters, headingDegrees, pose: [pitch = 0, roll = 0] }: Placement): Pose {
  return [0, 0, altitudeMeters, (headingDegrees * Math.PI) / 180, pitch, roll];
}

/** The pixel of a placed photo that shows a point, if one does. */
export function pixelShowing(
  point: Point,
  placement: Placement,
  camera: CameraParams,
  size: PhotoSize,
): Pair | undefined {
  const ray = rayTowards(poseOf(placement))(planeAround(placement.gps).at(point));
  if (!ray || distance(ray, [0, 0]) > spanOf(camera)) return undefined;
  const [x, y] = lensOf(camera, size).pixelOf(ray);
  return x >= 0 && y >= 0 && x <= size.width && y <= size.height ? [x, y] : undefined;
}

/** The ground that a pixel of a placed photo shows. Undefined above the horizon. */
export function groundPointOf(
  placement: Placement,
  camera: CameraParams,
  size: PhotoSize,
  pixel: readonly [x: number, y: number],
): { gps: Point; accuracyMeters: number } | undefined {
  const [, , centerAccuracyMeters = placement.accuracyMeters, errorPerMeter = 0] = placement.pose;
  const view = viewFrom(poseOf(placement));
  const ground = view(lensOf(camera, size).rayOf(pixel[0], pixel[1]));
  if (!ground) return undefined;
  const fromCenter = distance(ground, view([0, 0]) ?? ground);
  const fromBelow = distance(ground, [0, 0]);
  return {
    gps: planeAround(placement.gps).pointAt(ground),
    accuracyMeters: Math.hypot(centerAccuracyMeters, errorPerMeter * fromCenter, RELIEF_SHARE * fromBelow),
  };
}

/** The ground along a photo's long side at the stated altitude. */
export function footprintMeters({ camera, altitudeMeters }: Pick<FlightSetup, "camera" | "altitudeMeters">): number {
  return altitudeMeters * spanOf(camera);
}

/** The zoom at which the map is matched, and so the one worth fetching ahead. Others stand in where it is absent. */
export function mapZoomFor(setup: Pick<FlightSetup, "start" | "camera" | "altitudeMeters">): number {
  const plane = planeAround(setup.start);
  const worldsAcrossPhoto = plane.tileAt([footprintMeters(setup), 0], 0)[0] - plane.tileAt([0, 0], 0)[0];
  const zoom = Math.round(Math.log2(MAP_PIXELS_ACROSS_PHOTO / TILE_PIXELS / worldsAcrossPhoto));
  return Math.max(2, Math.min(MAX_ZOOM, zoom));
}
