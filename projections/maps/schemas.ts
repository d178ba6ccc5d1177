import * as v from "valibot";
import { JOB_STATUSES } from "#domain/maps/job-queue.js";
import { COPY_SOURCES } from "#domain/maps/tiles.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";

export const JobStatus = named("MapJobStatus", v.picklist(JOB_STATUSES));
export const TileSource = named("TileSource", v.picklist(COPY_SOURCES));

export const RegionSummary = named(
  "MapRegionSummary",
  v.object({
    id: v.string(),
    status: JobStatus,
    latitude: v.number(),
    longitude: v.number(),
    sizeMeters: v.number(),
    zoomLevel: Whole,
    routeId: v.nullable(v.string()),
    createdAt: Timestamp,
  }),
);
export type RegionSummary = Infer<typeof RegionSummary>;

export const RouteSummary = named(
  "MapRouteSummary",
  v.object({
    id: v.string(),
    name: v.string(),
    zoomLevel: Whole,
    totalDistanceMeters: v.number(),
    createdAt: Timestamp,
  }),
);
export type RouteSummary = Infer<typeof RouteSummary>;

/** The tiles stored from one source at one zoom. */
export const Coverage = named(
  "MapCoverage",
  v.object({
    source: TileSource,
    zoomLevel: Whole,
    tiles: Whole,
    /** Of all their copies. */
    sizeBytes: Whole,
    north: v.number(),
    south: v.number(),
    west: v.number(),
    east: v.number(),
  }),
);
export type Coverage = Infer<typeof Coverage>;

/** What is stored at one zoom. The columns and rows are those of the outermost tiles. */
export const ImageryLevel = v.object({
  zoom: Whole,
  left: Whole,
  right: Whole,
  top: Whole,
  bottom: Whole,
  /** The names of imports, and `url` or `google` for what was downloaded. */
  sources: v.array(v.string()),
});
export type ImageryLevel = Infer<typeof ImageryLevel>;

export const ImportJob = named(
  "MapImportJob",
  v.object({
    id: v.string(),
    name: v.string(),
    status: JobStatus,
    /** Tiles that were gone through, and all that the file has. Null until the first report. */
    done: v.nullable(Whole),
    total: v.nullable(Whole),
    /** Null until it has completed. */
    imported: v.nullable(Whole),
    unchanged: v.nullable(Whole),
    skipped: v.nullable(Whole),
    warnings: v.array(v.string()),
    error: v.nullable(v.string()),
    createdAt: Timestamp,
  }),
);
export type ImportJob = Infer<typeof ImportJob>;

export const MapImport = named(
  "MapImport",
  v.object({ name: v.string(), tiles: Whole, sizeBytes: Whole, importedAt: Timestamp }),
);
export type MapImport = Infer<typeof MapImport>;
