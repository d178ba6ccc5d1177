import * as v from "valibot";
import { countOf } from "#domain/maps/coverage.js";
import { blockOf, MAX_JOB_TILES, MAX_STITCH_PIXELS } from "#domain/maps/job-decisions.js";
import type { JobFile } from "#domain/maps/job-events.js";
import { idSchema, optional } from "#infra/input/schema.js";
import { formatTime } from "#infra/input/time.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { NO_TILES, type Region } from "../commands/jobs.js";
import { pathsOf, serveFile } from "./files.js";
import { requireLicence } from "./licence.js";
import type { MapServices } from "./services.js";
import { area, BASE, JOB_REFUSALS, Latitude, Longitude, SizeMeters, Zoom } from "./wire.js";

const DEFAULT_ZOOM = 18;
const EXAMPLE_MS = Date.UTC(2026, 2, 1, 14, 30);
const answer = viewOf({
  request: { regionId: "farm", centre: { lat: 41.0347, lon: -83.3057 }, sizeMeters: 200, zoom: 18, wantsStitch: true },
  ...{ status: "pending", counts: NO_TILES, createdAtMs: EXAMPLE_MS, updatedAtMs: EXAMPLE_MS },
});

export function addRegionRoutes(app: App, services: MapServices): void {
  const { jobs, blobs, limits } = services;
  const RegionBody = v.strictObject({
    id: idSchema(limits),
    latitude: Latitude,
    longitude: Longitude,
    sizeMeters: SizeMeters,
    zoomLevel: optional(Zoom),
    stitchTiles: optional(v.boolean()),
  });

  app.post(
    `${BASE}/request`,
    describe({
      area,
      summary: "Fetch the tiles of a square, in the background",
      details: `The same id and body is the same region. It may have ${MAX_JOB_TILES} tiles, and its stitched image ${MAX_STITCH_PIXELS} pixels a side.`,
      request: {
        id: "farm",
        latitude: 41.0347,
        longitude: -83.3057,
        sizeMeters: 200,
        zoomLevel: 18,
        stitchTiles: true,
      },
      answer,
      refusals: JOB_REFUSALS,
    }),
    allow("operator"),
    body(RegionBody),
    async (c) => {
      const { id: regionId, latitude: lat, longitude: lon, sizeMeters, ...options } = c.req.valid("json");
      const { zoomLevel: zoom = DEFAULT_ZOOM, stitchTiles: wantsStitch = false } = options;
      await requireLicence(services, { lat, lon }, zoom);
      await jobs.requestRegion({ regionId, centre: { lat, lon }, sizeMeters, zoom, wantsStitch }, originOf(c));
      return c.json(viewOf(await jobs.region(regionId)));
    },
  );

  app.get(
    `${BASE}/region/:id`,
    describe({
      area,
      summary: "See how far a region is, and where its files are",
      answer,
      refusals: { 404: "There is no such region." },
    }),
    allow(...READERS),
    async (c) => c.json(viewOf(await jobs.region(c.req.param("id")))),
  );

  app.get(
    `${BASE}/region/:id/files/:name`,
    describe({
      area,
      summary: "Download a file of a finished region",
      contentType: "*/*",
      answer: "(the file)",
      refusals: { 404: "There is no such region, or it has no such file." },
    }),
    allow(...READERS),
    async (c) => serveFile(c, blobs, (await jobs.region(c.req.param("id"))).end?.files ?? [], c.req.param("name")),
  );
}

function viewOf({ request, status, counts, end, createdAtMs, updatedAtMs }: Region): object {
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
