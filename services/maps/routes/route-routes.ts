import { formatTime } from "#infra/input/time.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Route } from "../commands/jobs.js";
import type { MapServices } from "../services.js";
import { planRoute, pointsOf } from "../workers/route-plan.js";
import { pathsOf, serveFile } from "./files.js";
import { requireLicence } from "./licence.js";
import { ROUTES_API, type RouteView } from "./routes-api.js";

export function routeRoutes(services: MapServices): Routes {
  const { jobs, blobs } = services;
  return routes(ROUTES_API, {
    async "POST /api/satellite/route"({ body, c }) {
      const plan = planRoute(body);
      if (plan.regions[0]) await requireLicence(services, plan.regions[0], body.zoom);
      await jobs.createRoute(plan, originOf(c));
      return viewOf(await jobs.route(body.routeId));
    },

    "GET /api/satellite/route/:id": async ({ params }) => viewOf(await jobs.route(params.id)),

    "GET /api/satellite/route/:id/files/:name": async ({ params, c }) =>
      serveFile(c, blobs, (await jobs.route(params.id)).archive?.files ?? [], params.name),
  });
}

function viewOf({ request, regions, progress, archive, status, distanceMeters, atMs }: Route): RouteView {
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
      status: progress[index]?.status ?? "pending",
      tilesDownloaded: progress[index]?.counts.downloaded ?? 0,
      tilesReused: progress[index]?.counts.reused ?? 0,
    })),
    tilesZipPath: parts[0] ?? null,
    tilesZipPaths: parts,
    errorMessage: archive?.error ?? failure ?? null,
    createdAt: formatTime(atMs),
  };
}
