import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { sheetAggregate } from "#domain/maps/tiles.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import type { MapSettings } from "../cli/map-settings.js";
import { addTileRoutes } from "../gateway/maps/tile-routes.js";
import { createTileCache } from "./cache.js";
import { createCopies } from "./copies.js";
import { createTileSupply, type TileSupply } from "./supply.js";

export type { TileSupply };

export const MAP_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [sheetAggregate];
export const MAP_PROJECTIONS: Projection[] = [];

export interface Maps {
  tiles: TileSupply;
  addRoutes: AddRoutes;
}

export async function startMaps(context: AreaContext, settings: MapSettings): Promise<Maps> {
  const { store, blobs, logger, keep } = context;
  const copies = createCopies(store, blobs);
  const cache = keep(createTileCache(copies, blobs, settings));
  return { tiles: createTileSupply(cache, copies, logger), addRoutes: (app) => addTileRoutes(app, { cache, copies }) };
}
