import * as v from "valibot";
import { circlesPole } from "#domain/maps/geofence.js";
import type { RouteRequest } from "#domain/maps/job-events.js";
import type { Limits } from "#infra/input/limits.js";
import { between, idSchema, optional, type Schema, text } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { NO_TILES, type Route } from "../commands/jobs.js";
import { planRoute, pointsOf } from "../workers/route-plan.js";
import { pathsOf, serveFile } from "./files.js";
import { requireLicence } from "./licence.js";
import type { MapServices } from "./services.js";
import { area, BASE, JOB_REFUSALS, Latitude, Longitude, SizeMeters, Zoom } from "./wire.js";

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

function routeBody(limits: Limits): Schema<RouteRequest> {
  return v.pipe(
    v.strictObject({
      id: idSchema(limits),
      name: v.pipe(text(200), v.string(), v.minLength(1)),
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
    v.transform(({ id, name, description, regionSizeMeters, zoomLevel, points, geofences, ...wants }) => ({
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
    })),
  );
}

export function addRouteRoutes(app: App, services: MapServices): void {
  const { jobs, blobs, limits } = services;
  const RouteBody = routeBody(limits);
  const request = {
    ...{
      id: "ditch",
      name: "North ditch",
      regionSizeMeters: 200,
      zoomLevel: 18,
      requestMaps: true,
      createTilesZip: true,
    },
    points: [
      { latitude: 41.0347, longitude: -83.3057, name: "Gate" },
      { latitude: 41.0367, longitude: -83.3047 },
    ],
  };
  const plan = planRoute(v.parse(RouteBody, request));
  const atMs = Date.UTC(2026, 2, 1, 14, 30);
  const progress = plan.regions.map(() => ({ status: "pending" as const, counts: NO_TILES, updatedAtMs: atMs }));
  const answer = viewOf({ ...plan, type: "RouteCreated", atMs, status: "pending", progress });

  app.post(
    `${BASE}/route`,
    describe({
      area,
      summary: "Cut a route into steps of at most 200 m, and fetch a region around each point",
      details: "Regions are made with `requestMaps` or `createTilesZip`. The same id and body is the same route.",
      request,
      answer,
      refusals: JOB_REFUSALS,
    }),
    allow("operator"),
    body(RouteBody),
    async (c) => {
      const route = c.req.valid("json");
      const plan = planRoute(route);
      if (plan.regions[0]) await requireLicence(services, plan.regions[0], route.zoom);
      await jobs.createRoute(plan, originOf(c));
      return c.json(viewOf(await jobs.route(route.routeId)));
    },
  );

  app.get(
    `${BASE}/route/:id`,
    describe({
      area,
      summary: "See a route, its regions and its archives",
      answer,
      refusals: { 404: "There is no such route." },
    }),
    allow(...READERS),
    async (c) => c.json(viewOf(await jobs.route(c.req.param("id")))),
  );

  app.get(
    `${BASE}/route/:id/files/:name`,
    describe({
      area,
      summary: "Download a part of a route's tile archive",
      contentType: "application/zip",
      answer: "(the archive)",
      refusals: { 404: "There is no such route, or it has no such file." },
    }),
    allow(...READERS),
    async (c) => serveFile(c, blobs, (await jobs.route(c.req.param("id"))).archive?.files ?? [], c.req.param("name")),
  );
}

function viewOf({ request, regions, progress, archive, status, distanceMeters, atMs }: Route): object {
  const points = pointsOf(request.waypoints);
  const parts = pathsOf("route", request.routeId, archive?.files ?? [], "zip");
  const failed = progress.filter((region) => region.status === "failed");
  const failure =
    failed[0] && `${failed.length} of ${regions.length} regions failed. The first: ${failed[0].end?.error}`;
  return {
    id: request.routeId,
    name: request.name,
    description: request.description ?? null,
    status,
    regionSizeMeters: request.regionSizeMeters,
    zoomLevel: request.zoom,
    totalDistanceMeters: distanceMeters,
    totalPoints: points.length,
    points: points.map((point, sequenceNumber) => ({
      sequenceNumber,
      latitude: point.lat,
      longitude: point.lon,
      name: point.name ?? null,
      pointType: point.isOriginal ? "original" : "intermediate",
      segmentIndex: point.segmentIndex,
      distanceFromPrevious: point.stepMeters ?? null,
    })),
    regions: regions.map(({ regionId, sequenceNumber, lat, lon }, index) => ({
      id: regionId,
      sequenceNumber,
      latitude: lat,
      longitude: lon,
      status: progress[index]?.status,
      tilesDownloaded: progress[index]?.counts.downloaded,
      tilesReused: progress[index]?.counts.reused,
    })),
    tilesZipPath: parts[0] ?? null,
    tilesZipPaths: parts,
    errorMessage: archive?.error ?? failure ?? null,
    createdAt: formatTime(atMs),
  };
}
