import type { Blobs } from "#infra/blobs/blobs.js";
import type { WorkQueue } from "#infra/process/work-queue.js";
import type { Sweeper } from "../../blobs/sweeper.js";
import type { Copies } from "../commands/copies.js";
import type { ImportTiles } from "../commands/imports.js";
import type { MapSettings } from "../settings.js";
import type { TileCache } from "../tiles/cache.js";

/** What a job is carried out with. */
export interface JobSources {
  cache: TileCache;
  copies: Copies;
  blobs: Blobs;
  importTiles: ImportTiles;
  sweeper: Sweeper;
  settings: MapSettings;
  /** A file's name is a parameter of its URL, and so may be no longer than an id. */
  maxNameLength: number;
  /** For work that takes much memory. */
  oneAtATime: WorkQueue;
}
