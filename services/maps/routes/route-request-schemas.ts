import * as v from "valibot";
import { circlesPole } from "#domain/maps/geofence.js";
import type { RouteRequest } from "#domain/maps/job-events.js";
import type { Limits } from "#infra/input/limits.js";
import { between, idSchema, optional, text } from "#infra/input/schema.js";
import { Latitude, Longitude, SizeMeters, Zoom } from "./schemas.js";

const MAX_WAYPOINTS = 2000;
const MAX_POLYGONS = 100;
const MAX_CORNERS = 2000;
const Name = optional(text(200));

const Waypoint = v.pipe(
  v.strictObject({ latitude: Latitude, longitude: Longitude, name: Name }),
  v.transform(({ latitude: lat, longitude: lon, name }) => ({ lat, lon, name })),
);
const Corner = v.pipe(
  v.strictObject({ latitude: between(-90, 90), longitude: Longitude, name: Name }),
  v.transform(({ latitude: lat, longitude: lon }) => ({ lat, lon })),
);
const Polygon = v.strictObject({
  name: Name,
  points: v.pipe(
    v.array(Corner),
    v.minLength(3),
    v.check((corners) => !circlesPole(corners), "must not go round a pole"),
  ),
});
const Geofences = v.strictObject({
  polygons: v.pipe(
    v.array(Polygon),
    v.maxLength(MAX_POLYGONS),
    v.check(
      (all) => all.flatMap(({ points }) => points).length <= MAX_CORNERS,
      `may have ${MAX_CORNERS} points in all`,
    ),
  ),
  direction: optional(v.picklist(["inside", "outside"])),
});

export function routeRequestSchema(limits: Limits) {
  return v.pipe(
    v.strictObject({
      id: idSchema(limits),
      name: v.pipe(text(200), v.minLength(1)),
      description: optional(text(2000)),
      regionSizeMeters: SizeMeters,
      zoomLevel: Zoom,
      points: v.pipe(v.array(Waypoint), v.minLength(2), v.maxLength(MAX_WAYPOINTS)),
      geofences: optional(Geofences),
      requestMaps: optional(v.boolean()),
      createTilesZip: optional(v.boolean()),
    }),
    v.check(
      ({ requestMaps, createTilesZip }) => !createTilesZip || requestMaps !== false,
      "has createTilesZip, which needs requestMaps",
    ),
    v.transform(
      ({ id, name, description, regionSizeMeters, zoomLevel, points, geofences, ...wants }): RouteRequest => ({
        routeId: id,
        name,
        description,
        regionSizeMeters,
        zoom: zoomLevel,
        waypoints: points,
        geofences: geofences?.polygons.length
          ? { polygons: geofences.polygons, direction: geofences.direction ?? "inside" }
          : undefined,
        wantsMaps: wants.requestMaps ?? wants.createTilesZip ?? false,
        wantsZip: wants.createTilesZip ?? false,
      }),
    ),
  );
}
