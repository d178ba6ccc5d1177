import { tilesAlong } from "#domain/maps/coverage.js";
import { isOnMap, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import type { Copy, Tile } from "#domain/maps/tiles.js";
import { inParallel } from "#infra/process/parallel.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Copies } from "../commands/copies.js";
import type { TileCache, TileRequest } from "./cache.js";
import { DownloadFailure, URGENCY } from "./downloads.js";
import { standard } from "./images.js";

const PREFETCH_AT_ONCE = 4;
const MAX_FAILURES_IN_A_ROW = 16;
const REST_MS = 60_000;

/** The tile cache as flights use it. It needs only the log and the blobs. */
export interface TileSupply {
  /**
   * From the cache, else from the source if its licence allows analysis. Undefined if there is no such tile to be had.
   * Rejects as `unavailable` if the source is down and nothing is cached. The image is 256 pixels square and opaque,
   * with grey (128) where an import has no data.
   */
  forAnalysis(address: TileAddress): Promise<Buffer | undefined>;
  /** For a caller that can do without: a failure counts as no tile, and a source that is down is left alone for a while. */
  ifToBeHad(address: TileAddress): Promise<Buffer | undefined>;
  /** Where the stored tile came from, if there is one. It asks no source. */
  originOf(address: TileAddress): Promise<Copy["source"] | undefined>;
  /** Fetches the tiles within `radiusMeters` of the path, nearest its start first, behind other downloads. Never rejects. */
  prefetch(
    path: Point[],
    options: { radiusMeters: number; zoom: number; maxTiles: number; signal: AbortSignal },
  ): Promise<void>;
  /** Set if no source may be asked, so that only stored tiles are to be had. It tells the user what to do. */
  obstacle?: string;
}

export function createTileSupply(cache: TileCache, copies: Copies, logger: Logger): TileSupply {
  const obstacle = cache.obstacleTo("offline");
  let restsUntilMs = 0;

  async function imageOf(tile: Tile | undefined): Promise<Buffer | undefined> {
    if (!tile) return undefined;
    const bytes = await copies.imageOf(tile);
    if (!tile.copy.isPartial && tile.copy.sizePixels === TILE_PIXELS) return bytes;
    return (await standard(bytes)).png({ compressionLevel: 1 }).toBuffer();
  }

  const stored = async (address: TileAddress): Promise<Tile | undefined> =>
    isOnMap(address) ? cache.stored(address, "offline") : undefined;

  async function forAnalysis(address: TileAddress, onFailure?: TileRequest["onFailure"]): Promise<Buffer | undefined> {
    if (!isOnMap(address)) return undefined;
    return imageOf(await cache.get(address, { use: "offline", urgency: URGENCY.request, onFailure }));
  }

  return {
    obstacle,
    forAnalysis: (address) => forAnalysis(address),
    originOf: async (address) => (await stored(address))?.copy.source,

    async ifToBeHad(address) {
      if (performance.now() < restsUntilMs) return imageOf(await stored(address));
      const rest = ({ isOfTile }: DownloadFailure): void => {
        if (!isOfTile) restsUntilMs = performance.now() + REST_MS;
      };
      return forAnalysis(address, rest).catch((error: unknown) =>
        error instanceof DownloadFailure ? undefined : Promise.reject(error),
      );
    },

    async prefetch(path, { radiusMeters, zoom, maxTiles, signal }) {
      if (obstacle) return;
      function* wanted(): Generator<TileAddress> {
        let count = 0;
        for (const address of tilesAlong(path, radiusMeters, zoom)) {
          if (signal.aborted || count++ >= maxTiles || !isOnMap(address)) return;
          yield address;
        }
      }
      let failures = 0;
      await inParallel(wanted(), PREFETCH_AT_ONCE, async (address) => {
        try {
          await cache.get(address, { use: "offline", urgency: URGENCY.prefetch });
          failures = 0;
        } catch (error) {
          if (!(error instanceof DownloadFailure) || ++failures >= MAX_FAILURES_IN_A_ROW) throw error;
        }
      }).catch((error: unknown) => signal.aborted || logger.warn({ err: error }, "Gave up prefetching tiles"));
    },
  };
}
