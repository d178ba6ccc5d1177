import * as v from "valibot";
import { MAX_JOB_TILES, MAX_STITCH_PIXELS } from "#domain/maps/job-decisions.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Limits } from "#infra/input/limits.js";
import { type Infer, idSchema, optional } from "#infra/input/schema.js";
import { RegionSummary } from "#projections/maps/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { JOB_REFUSALS, Latitude, Longitude, PLACE, SizeMeters, TIME, Zoom } from "./schemas.js";

/** Null until the region has finished, and for a file that was not asked for. */
const FilePath = v.nullable(v.string());

const RegionView = named(
  "MapRegion",
  v.object({
    ...RegionSummary.entries,
    csvFilePath: FilePath,
    summaryFilePath: FilePath,
    stitchedImagePath: FilePath,
    worldFilePath: FilePath,
    crsFilePath: FilePath,
    tilesTotal: Whole,
    tilesDownloaded: Whole,
    tilesReused: Whole,
    tilesMissing: Whole,
    missingTiles: v.array(v.string()),
    errorMessage: v.nullable(v.string()),
    updatedAt: Timestamp,
  }),
);
export type RegionView = Infer<typeof RegionView>;

const SQUARE = { id: "farm", ...PLACE, sizeMeters: 200, zoomLevel: 18 };
const REGION: RegionView = {
  ...SQUARE,
  status: "pending",
  routeId: null,
  csvFilePath: null,
  summaryFilePath: null,
  stitchedImagePath: null,
  worldFilePath: null,
  crsFilePath: null,
  tilesTotal: 9,
  tilesDownloaded: 0,
  tilesReused: 0,
  tilesMissing: 0,
  missingTiles: [],
  errorMessage: null,
  createdAt: TIME,
  updatedAt: TIME,
};

export const REGIONS_API = section("Maps", {
  "POST /api/satellite/request": route(
    {
      summary: "Fetch the tiles of a square, in the background",
      details: `The same id and body is the same region. It may have ${MAX_JOB_TILES} tiles, and its stitched image ${MAX_STITCH_PIXELS} pixels a side.`,
      allow: ["operator"],
      body: (limits: Limits) =>
        v.strictObject({
          id: idSchema(limits),
          latitude: Latitude,
          longitude: Longitude,
          sizeMeters: SizeMeters,
          zoomLevel: optional(Zoom),
          stitchTiles: optional(v.boolean()),
        }),
      answer: RegionView,
      refusals: JOB_REFUSALS,
    },
    { body: { ...SQUARE, stitchTiles: true }, answer: REGION },
  ),
  "GET /api/satellite/region/:id": route(
    {
      summary: "See how far a region is, and where its files are",
      allow: READERS,
      answer: RegionView,
      refusals: { 404: "There is no such region." },
    },
    { answer: REGION },
  ),
  "GET /api/satellite/region/:id/files/:name": route({
    summary: "Download a file of a finished region",
    allow: READERS,
    status: [200, 304],
    files: ["text/csv", "text/plain", "image/jpeg", "application/xml"],
    refusals: { 404: "There is no such region, or it has no such file." },
  }),
});
