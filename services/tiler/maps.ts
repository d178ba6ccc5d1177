import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import type { MapSettings } from "../cli/map-settings.js";

export const MAP_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [];
export const MAP_PROJECTIONS: Projection[] = [];

/** The tile cache as flights use it. It needs only the log and the blobs. */
export interface TileSupply {
  /**
   * From the cache, else from the source if its licence allows analysis. Undefined if there is no such tile to be had.
   * Rejects as `unavailable` if the source is down and nothing is cached.
   */
  forAnalysis(address: TileAddress): Promise<Buffer | undefined>;
  /** Fetches the tiles within `radiusMeters` of the path, nearest its start first, behind other downloads. Never rejects. */
  prefetch(
    path: Point[],
    options: { radiusMeters: number; zoom: number; maxTiles: number; signal: AbortSignal },
  ): Promise<void>;
}

export interface Maps {
  tiles: TileSupply;
  addRoutes: AddRoutes;
}

export async function startMaps(_context: AreaContext, _settings: MapSettings): Promise<Maps> {
  return { tiles: { forAnalysis: async () => undefined, prefetch: async () => {} }, addRoutes() {} };
}
