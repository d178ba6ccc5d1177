import { countOf } from "#domain/maps/coverage.js";
import { blockOf } from "#domain/maps/job-decisions.js";
import type { JobFile } from "#domain/maps/job-events.js";
import { formatTime } from "#infra/input/time.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import type { Region } from "../commands/jobs.js";
import type { MapServices } from "../services.js";
import { pathsOf, serveFile } from "./files.js";
import { requireLicence } from "./licence.js";
import { REGIONS_API, type RegionView } from "./regions-api.js";

const DEFAULT_ZOOM = 18;

export function regionRoutes(services: MapServices): Routes {
  const { jobs, blobs } = services;
  return routes(REGIONS_API, {
    async "POST /api/satellite/request"({ body, c }) {
      const { id: regionId, latitude: lat, longitude: lon, sizeMeters } = body;
      const { zoomLevel: zoom = DEFAULT_ZOOM, stitchTiles: wantsStitch = false } = body;
      await requireLicence(services, { lat, lon }, zoom);
      await jobs.requestRegion({ regionId, centre: { lat, lon }, sizeMeters, zoom, wantsStitch }, originOf(c));
      return viewOf(await jobs.region(regionId));
    },

    "GET /api/satellite/region/:id": async ({ params }) => viewOf(await jobs.region(params.id)),

    "GET /api/satellite/region/:id/files/:name": async ({ params, c }) =>
      serveFile(c, blobs, (await jobs.region(params.id)).end?.files ?? [], params.name),
  });
}

function viewOf({ request, status, counts, end, createdAtMs, updatedAtMs }: Region): RegionView {
  const path = (kind: JobFile["kind"]): string | null =>
    pathsOf("region", request.regionId, end?.files ?? [], kind)[0] ?? null;
  return {
    id: request.regionId,
    status,
    latitude: request.centre.lat,
    longitude: request.centre.lon,
    sizeMeters: request.sizeMeters,
    zoomLevel: request.zoom,
    routeId: request.routeId ?? null,
    csvFilePath: path("csv"),
    summaryFilePath: path("summary"),
    stitchedImagePath: path("stitched"),
    worldFilePath: path("world"),
    crsFilePath: path("crs"),
    tilesTotal: countOf([blockOf(request)]),
    tilesDownloaded: counts.downloaded,
    tilesReused: counts.reused,
    tilesMissing: counts.missing,
    missingTiles: end?.missingTiles ?? [],
    errorMessage: end?.error ?? null,
    createdAt: formatTime(createdAtMs),
    updatedAt: formatTime(updatedAtMs),
  };
}
