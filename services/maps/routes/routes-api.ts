import * as v from "valibot";
import { named, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { JobStatus, RouteSummary } from "#projections/maps/schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";
import { routeRequestSchema } from "./route-request-schemas.js";
import { JOB_REFUSALS, PLACE, TIME } from "./schemas.js";

const POINT = { sequenceNumber: Whole, latitude: v.number(), longitude: v.number() };

const RouteView = named(
  "MapRoute",
  v.object({
    ...RouteSummary.entries,
    description: v.nullable(v.string()),
    status: JobStatus,
    regionSizeMeters: v.number(),
    totalPoints: Whole,
    points: v.array(
      v.object({
        ...POINT,
        name: v.nullable(v.string()),
        pointType: v.picklist(["original", "intermediate"]),
        segmentIndex: Whole,
        /** In metres. */
        distanceFromPrevious: v.nullable(v.number()),
      }),
    ),
    regions: v.array(
      v.object({ id: v.string(), ...POINT, status: JobStatus, tilesDownloaded: Whole, tilesReused: Whole }),
    ),
    tilesZipPath: v.nullable(v.string()),
    tilesZipPaths: v.array(v.string()),
    errorMessage: v.nullable(v.string()),
  }),
);
export type RouteView = Infer<typeof RouteView>;

const DITCH = { id: "ditch", name: "North ditch", regionSizeMeters: 200, zoomLevel: 18 };
const END = { latitude: 41.0367, longitude: -83.3047 };
const POINTS: RouteView["points"] = [
  { sequenceNumber: 0, ...PLACE, name: "Gate", pointType: "original", segmentIndex: 0, distanceFromPrevious: null },
  {
    sequenceNumber: 1,
    latitude: 41.0357,
    longitude: -83.3052,
    name: null,
    pointType: "intermediate",
    segmentIndex: 0,
    distanceFromPrevious: 118.7,
  },
  { sequenceNumber: 2, ...END, name: null, pointType: "original", segmentIndex: 0, distanceFromPrevious: 118.7 },
];
const ROUTE: RouteView = {
  ...DITCH,
  description: null,
  status: "pending",
  totalDistanceMeters: 237.5,
  totalPoints: 3,
  points: POINTS,
  regions: POINTS.map(({ sequenceNumber, latitude, longitude }) => ({
    id: `0b6f3e52-7c1d-8a94-b2e8-41d7c9a3f50${sequenceNumber}`,
    sequenceNumber,
    latitude,
    longitude,
    status: "pending",
    tilesDownloaded: 0,
    tilesReused: 0,
  })),
  tilesZipPath: null,
  tilesZipPaths: [],
  errorMessage: null,
  createdAt: TIME,
};

export const ROUTES_API = section("Maps", {
  "POST /api/satellite/route": route(
    {
      summary: "Cut a route into steps of at most 200 m, and fetch a region around each point",
      details: "Regions are made with `requestMaps` or `createTilesZip`. The same id and body is the same route.",
      allow: ["operator"],
      body: routeRequestSchema,
      answer: RouteView,
      refusals: JOB_REFUSALS,
    },
    {
      body: { ...DITCH, requestMaps: true, createTilesZip: true, points: [{ ...PLACE, name: "Gate" }, END] },
      answer: ROUTE,
    },
  ),
  "GET /api/satellite/route/:id": route(
    {
      summary: "See a route, its regions and its archives",
      allow: READERS,
      answer: RouteView,
      refusals: { 404: "There is no such route." },
    },
    { answer: ROUTE },
  ),
  "GET /api/satellite/route/:id/files/:name": route({
    summary: "Download a part of a route's tile archive",
    allow: READERS,
    status: [200, 304],
    files: ["application/zip"],
    refusals: { 404: "There is no such route, or it has no such file." },
  }),
});
