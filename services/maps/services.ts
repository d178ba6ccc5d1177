import type { Blobs } from "#infra/blobs/blobs.js";
import type { Database } from "#infra/postgres/database.js";
import type { Copies } from "./commands/copies.js";
import type { ImportTiles } from "./commands/imports.js";
import type { Jobs } from "./commands/jobs.js";
import type { Removals } from "./commands/removals.js";
import type { MapSettings } from "./settings.js";
import type { TileCache } from "./tiles/cache.js";

export interface MapServices {
  cache: TileCache;
  copies: Copies;
  jobs: Jobs;
  blobs: Blobs;
  importTiles: ImportTiles;
  removals: Removals;
  settings: MapSettings;
  /** There is a source, and its terms bar prefetching. */
  hasOnlyBarredSource: boolean;
  read<Answer>(query: (database: Database) => Promise<Answer>): Promise<Answer>;
}
