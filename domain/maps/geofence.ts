import { wrapLongitude } from "./mercator.js";
import type { Point } from "./point.js";

export interface Geofences {
  polygons: { name?: string; points: Point[] }[];
  direction: "inside" | "outside";
}

export function isKept(point: Point, { polygons, direction }: Geofences): boolean {
  return polygons.some(({ points }) => isInside(point, points)) === (direction === "inside");
}

/** Edges are straight in latitude and longitude, and take the shorter way round. A point on one is inside. */
export function isInside({ lat, lon }: Point, corners: Point[]): boolean {
  let previous: Point | undefined;
  const ring = corners.map((corner) => {
    const turns = previous ? Math.round((previous.lon - corner.lon) / 360) : 0;
    previous = { lat: corner.lat, lon: corner.lon + 360 * turns };
    return previous;
  });
  return [-360, 0, 360].some((turn) => encloses(ring, { lat, lon: lon + turn }));
}

/** Such a ring has no inside on a Mercator map. */
export function circlesPole(corners: Point[]): boolean {
  const steps = corners.map(({ lon }, index) => wrapLongitude(lon - (corners.at(index - 1)?.lon ?? lon)));
  return Math.abs(steps.reduce((sum, step) => sum + step, 0)) > 180;
}

function encloses(ring: Point[], { lat, lon }: Point): boolean {
  let isIn = false;
  for (const [index, to] of ring.entries()) {
    const from = ring.at(index - 1) ?? to;
    const side = (to.lon - from.lon) * (lat - from.lat) - (to.lat - from.lat) * (lon - from.lon);
    if (side === 0 && (lat - from.lat) * (lat - to.lat) <= 0 && (lon - from.lon) * (lon - to.lon) <= 0) return true;
    if (from.lat > lat !== to.lat > lat && side > 0 === to.lat > from.lat) isIn = !isIn;
  }
  return isIn;
}
