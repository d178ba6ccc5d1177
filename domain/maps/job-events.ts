import type { Geofences } from "./geofence.js";
import type { Point } from "./point.js";

export const MAX_ROUTE_POINTS = 5000;

export interface RegionRequest {
  regionId: string;
  centre: Point;
  sizeMeters: number;
  zoom: number;
  wantsStitch: boolean;
  routeId?: string;
}

export interface Waypoint extends Point {
  name?: string;
}

export interface RouteRequest {
  routeId: string;
  name: string;
  description?: string;
  regionSizeMeters: number;
  zoom: number;
  waypoints: Waypoint[];
  geofences?: Geofences;
  wantsMaps: boolean;
  wantsZip: boolean;
}

export interface RouteRegion extends Point {
  regionId: string;
  /** Of the route's point that is its centre. */
  sequenceNumber: number;
}

export interface JobFile {
  kind: "csv" | "summary" | "stitched" | "world" | "crs" | "zip";
  name: string;
  sha256: string;
  sizeBytes: number;
}

export interface TileCounts {
  downloaded: number;
  reused: number;
  missing: number;
}

export interface Outcome {
  files: JobFile[];
  /** Set if the job failed. */
  error?: string;
}

export interface RegionOutcome extends Outcome {
  counts: TileCounts;
  /** The first few, as `z/x/y`. The summary has them all. */
  missingTiles: string[];
}

export interface JobName {
  kind: "region" | "archive" | "import";
  /** Of the region, of the archive's route, or of the import. */
  id: string;
}

/** A GeoTIFF or an MBTiles file that lies in the blob store until its tiles are made. */
export interface ImportRequest {
  importId: string;
  name: string;
  sha256: string;
  sizeBytes: number;
  /** In a GeoTIFF, the value that is no imagery if every band has it. */
  noData?: number;
  maxZoom?: number;
}

/** Tiles that were gone through, of all that the file has. */
export interface ImportProgress {
  done: number;
  total: number;
}

export interface ImportOutcome extends Outcome {
  imported?: number;
  unchanged?: number;
  skipped?: number;
  /** The first few. */
  warnings?: string[];
}

/** Facts are derived from an event's body alone, so the body holds the time. */
interface Timed {
  atMs: number;
}

export type RegionRequested = Timed & { type: "RegionRequested"; request: RegionRequest };
export type RouteCreated = Timed & {
  type: "RouteCreated";
  request: RouteRequest;
  distanceMeters: number;
  regions: RouteRegion[];
};
export type MapJobStarted = Timed & { type: "MapJobStarted"; job: JobName; workerId: string };
export type RegionProgressed = Timed & { type: "RegionProgressed"; regionId: string; counts: TileCounts };
export type RegionFinished = Timed & RegionOutcome & { type: "RegionFinished"; regionId: string };
export type RouteArchived = Timed & Outcome & { type: "RouteArchived"; routeId: string };
export type ImportRequested = Timed & { type: "ImportRequested"; request: ImportRequest };
export type ImportProgressed = Timed & ImportProgress & { type: "ImportProgressed"; importId: string };
export type ImportFinished = Timed & ImportOutcome & { type: "ImportFinished"; importId: string };

export type JobEvent =
  | RegionRequested
  | RouteCreated
  | MapJobStarted
  | RegionProgressed
  | RegionFinished
  | RouteArchived
  | ImportRequested
  | ImportProgressed
  | ImportFinished;

export function regionsOf({ request, regions }: Pick<RouteCreated, "request" | "regions">): RegionRequest[] {
  const { routeId, regionSizeMeters: sizeMeters, zoom } = request;
  return regions.map(({ regionId, lat, lon }) => ({
    regionId,
    centre: { lat, lon },
    sizeMeters,
    zoom,
    wantsStitch: false,
    routeId,
  }));
}

/** Safe in a URL, a header and any file system, and no longer than `maxLength`. */
export function fileNameOf(owner: "region" | "route", id: string, ending: string, maxLength: number): string {
  const room = Math.min(100, maxLength - "region__stitched.jpg.aux.xml".length);
  return `${owner}_${id.replace(/[^\w.-]/gu, "_").slice(0, room)}_${ending}`;
}
