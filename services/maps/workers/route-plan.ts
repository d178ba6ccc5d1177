import geographiclib from "geographiclib-geodesic";
import { Refusal } from "#domain/decision.js";
import { isKept } from "#domain/maps/geofence.js";
import type { RoutePlan } from "#domain/maps/job-decisions.js";
import { MAX_ROUTE_POINTS, type RouteRequest, type Waypoint } from "#domain/maps/job-events.js";
import { MAX_LATITUDE } from "#domain/maps/mercator.js";
import { derivedId } from "#infra/event-log/entities/command.js";

const MAX_STEP_METERS = 200;
/** A leg that is longer than a whole number of steps by less than this gets no further step. */
const ROUNDING_METERS = 1e-6;
const { WGS84 } = geographiclib.Geodesic;

export interface RoutePoint extends Waypoint {
  isOriginal: boolean;
  /** The leg that leads to it; 0 for the first point. */
  segmentIndex: number;
  /** From the point before. */
  stepMeters?: number;
}

/** The waypoints, and between them the points that cut each geodesic into equal steps. */
export function pointsOf(waypoints: Waypoint[]): RoutePoint[] {
  const legs = waypoints.slice(1).map((to, index) => {
    const from = waypoints[index] ?? to;
    const { s12: meters = 0, azi1: bearing = 0 } = WGS84.Inverse(from.lat, from.lon, to.lat, to.lon);
    return { from, to, meters, bearing, steps: Math.max(1, Math.ceil((meters - ROUNDING_METERS) / MAX_STEP_METERS)) };
  });
  const count = legs.reduce((sum, { steps }) => sum + steps, 1);
  if (count > MAX_ROUTE_POINTS) {
    throw new Refusal(
      "invalid",
      `This route has ${count} points at ${MAX_STEP_METERS} m apart; the most is ${MAX_ROUTE_POINTS}. Split it.`,
    );
  }
  const points: RoutePoint[] = waypoints.slice(0, 1).map((first) => ({ ...first, isOriginal: true, segmentIndex: 0 }));
  for (const [segmentIndex, { from, to, meters, bearing, steps }] of legs.entries()) {
    const stepMeters = meters / steps;
    for (let step = 1; step < steps; step++) {
      const { lat2: lat = 0, lon2: lon = 0 } = WGS84.Direct(from.lat, from.lon, bearing, step * stepMeters);
      if (Math.abs(lat) > MAX_LATITUDE) {
        throw new Refusal(
          "invalid",
          `The leg from points[${segmentIndex}] goes past 85.0511° of latitude, where Web Mercator ends.`,
        );
      }
      points.push({ lat, lon, isOriginal: false, segmentIndex, stepMeters });
    }
    points.push({ ...to, isOriginal: true, segmentIndex, stepMeters });
  }
  return points;
}

export function planRoute(request: RouteRequest): RoutePlan {
  const { routeId, waypoints, geofences, wantsMaps } = request;
  const points = pointsOf(waypoints);
  const regions = (wantsMaps ? points : [])
    .map(({ lat, lon }, sequenceNumber) => ({
      regionId: derivedId("region", routeId, String(sequenceNumber)),
      sequenceNumber,
      lat,
      lon,
    }))
    .filter((centre) => !geofences || isKept(centre, geofences));
  return { request, regions, distanceMeters: points.reduce((sum, { stepMeters = 0 }) => sum + stepMeters, 0) };
}
