import { jobFileBlobs, tileBlobs } from "#domain/maps/blob-names.js";
import { jobQueueAggregate } from "#domain/maps/job-queue.js";
import { sheetAggregate } from "#domain/maps/tiles.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import { repeat } from "#infra/process/worker.js";
import { mapsProjection } from "#projections/maps/projection.js";
import type { Area } from "../area/area.js";
import { createSweeper } from "../blobs/sweeper.js";
import { createCopies } from "./commands/copies.js";
import { createImports } from "./commands/imports.js";
import { createJobs } from "./commands/jobs.js";
import { createRemovals } from "./commands/removals.js";
import { importRoutes } from "./routes/import-routes.js";
import { inventoryRoutes } from "./routes/inventory-routes.js";
import { regionRoutes } from "./routes/region-routes.js";
import { routeRoutes } from "./routes/route-routes.js";
import { tileRoutes } from "./routes/tile-routes.js";
import type { MapServices } from "./services.js";
import { MAP_SETTINGS, type MapSettings, readMapSettings } from "./settings.js";
import { createTileCache } from "./tiles/cache.js";
import { createTileSupply, type TileSupply } from "./tiles/supply.js";
import { startWorker } from "./workers/worker.js";

export { DownloadFailure } from "./tiles/downloads.js";
export type { TileSupply };

const CLEAR_EVERY_MS = 600_000;

export const area: Area<MapSettings, { tiles: TileSupply }> = {
  name: "maps",
  roles: ["tiler"],
  aggregates: [sheetAggregate, jobQueueAggregate],
  projections: [mapsProjection],
  blobUses: [
    { projection: mapsProjection, table: "map_tiles", kind: sheetAggregate.kind },
    { projection: mapsProjection, table: "map_import_jobs", kind: jobQueueAggregate.kind },
  ],
  blobNames: [tileBlobs, jobFileBlobs],
  settings: MAP_SETTINGS,
  readSettings: readMapSettings,

  async start(context, settings) {
    const { store, blobs, readModels, limits, roles, logger, keep } = context;
    const copies = createCopies(store, blobs);
    const cache = createTileCache(copies, blobs, settings);
    const jobs = createJobs(store, settings.maxQueuedRegions);
    const [importTiles, sweeper] = [createImports(copies, blobs), keep(createSweeper(context))];
    const sources = { cache, copies, blobs, importTiles, sweeper, settings, maxNameLength: limits.idLength };
    const worker = roles.includes("tiler") ? startWorker(store, jobs, sources, context) : undefined;
    // Together, because the worker waits for downloads that only the cache can break off.
    keep({ stop: async () => void (await Promise.all([worker?.stop(), cache.stop()])) });
    const read: MapServices["read"] = (query) => readModels.read(mapsProjection, query);
    const removals = createRemovals(copies, sweeper, read);
    if (roles.includes("tiler") && Object.values(settings.cache).some((limit) => limit !== undefined)) {
      const clear = async (stopped: AbortSignal) =>
        void (await removals.clearCache(settings.cache, systemOrigin("tiler"), stopped));
      keep(repeat({ what: "keep the tile cache within its limits", pauseMs: CLEAR_EVERY_MS, logger }, clear));
    }
    const services: MapServices = {
      ...sources,
      jobs,
      hasOnlyBarredSource: settings.google !== undefined && cache.obstacleTo("offline") !== undefined,
      removals,
      read,
    };
    return {
      tiles: createTileSupply(cache, copies, logger),
      routes: [tileRoutes, regionRoutes, routeRoutes, inventoryRoutes, importRoutes].map((routesOf) =>
        routesOf(services),
      ),
    };
  },
};
