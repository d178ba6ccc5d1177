import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { jobQueueAggregate } from "#domain/maps/job-queue.js";
import { sheetAggregate } from "#domain/maps/tiles.js";
import type { Projection } from "#infra/postgres/projection.js";
import { createTurns } from "#infra/process/turns.js";
import { mapsProjection } from "#projections/maps/projection.js";
import type { AddRoutes, AreaContext } from "../area/area.js";
import { createCopies } from "./commands/copies.js";
import { createImports } from "./commands/imports.js";
import { createJobs } from "./commands/jobs.js";
import { addMapRoutes } from "./routes/routes.js";
import type { MapSettings } from "./settings.js";
import { createTileCache } from "./tiles/cache.js";
import { createTileSupply, type TileSupply } from "./tiles/supply.js";
import { startWorker } from "./workers/worker.js";

export type { TileSupply };

export const MAP_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [sheetAggregate, jobQueueAggregate];
export const MAP_PROJECTIONS: Projection[] = [mapsProjection];

export interface Maps {
  tiles: TileSupply;
  addRoutes: AddRoutes;
}

export async function startMaps(context: AreaContext, settings: MapSettings): Promise<Maps> {
  const { store, blobs, readModels, limits, roles, logger, keep } = context;
  const copies = createCopies(store, blobs);
  const cache = createTileCache(copies, blobs, settings);
  const jobs = createJobs(store, settings.maxQueuedRegions);
  const oneAtATime = createTurns({ atOnce: 1, gapMs: 0 });
  const workshop = { cache, copies, blobs, settings, maxNameLength: limits.idLength, oneAtATime };
  const worker = roles.includes("tiler") ? startWorker(store, jobs, workshop, context) : undefined;
  // Together, because the worker waits for downloads that only the cache can break off.
  keep({ stop: async () => void (await Promise.all([worker?.stop(), cache.stop()])) });
  return {
    tiles: createTileSupply(cache, copies, logger),
    addRoutes: (app) =>
      addMapRoutes(app, {
        cache,
        copies,
        jobs,
        blobs,
        limits,
        importTiles: createImports(copies, blobs),
        hasOnlyBarredSource: settings.google !== undefined && cache.obstacleTo("offline") !== undefined,
        read: (query) => readModels.read(mapsProjection, query),
      }),
  };
}
