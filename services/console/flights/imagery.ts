import * as L from "leaflet";
import { MAX_ZOOM, pointAt, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { ImageryLevel } from "#projections/maps/schemas.js";
import { RequestError } from "../../client/errors.js";
import { fetchBlob, pathTo } from "../data/http.js";

/** A missing tile is put together from finer ones up to this many zooms away, so from 64 at most. */
const MAX_ZOOMS_FINER = 3;
/** A map of no more tiles than this is shown from any distance. */
const SMALL_MAP_TILES = 1024;
const SOURCES = new Map([
  ["url", "the server's tile source"],
  ["google", "Google"],
]);

export const isImport = (source: string): boolean => !SOURCES.has(source);

export function creditOf(levels: ImageryLevel[]): string {
  const names = new Set(levels.flatMap(({ sources }) => sources.map((source) => SOURCES.get(source) ?? source)));
  return names.size > 0 ? `Imagery: ${[...names].join(", ")}` : "No imagery is stored here. Import some under Maps.";
}

/** Widens the bounds to include the imported imagery, if they do not overlap it. */
export function includeImagery(bounds: L.LatLngBounds, levels: ImageryLevel[]): L.LatLngBounds {
  const finest = levels.at(-1);
  if (!finest || finest.sources.some((source) => SOURCES.has(source))) return bounds;
  const { zoom: z, left, right, top, bottom } = finest;
  const corners = [pointAt({ z, x: left, y: top }), pointAt({ z, x: right + 1, y: bottom + 1 })];
  const imported = L.latLngBounds(corners.map(({ lat, lon }) => [lat, lon]));
  return imported.intersects(bounds) ? bounds : imported.extend(bounds);
}

/** The stored tiles that cover a tile's ground, from the nearest zoom that has any. */
function findSubstitutes({ z, x, y }: TileAddress, levels: ImageryLevel[]): TileAddress[] {
  const isSmall = ({ left, right, top, bottom }: ImageryLevel): boolean =>
    (right - left + 1) * (bottom - top + 1) <= SMALL_MAP_TILES;
  const usable = levels.filter((level) => level.zoom !== z && (level.zoom <= z + MAX_ZOOMS_FINER || isSmall(level)));
  for (const { zoom, left, right, top, bottom } of usable.sort((a, b) => Math.abs(a.zoom - z) - Math.abs(b.zoom - z))) {
    const scale = 2 ** (zoom - z);
    const found: TileAddress[] = [];
    for (let row = Math.max(top, Math.floor(y * scale)); row <= bottom && row < (y + 1) * scale; row++) {
      for (let column = Math.max(left, Math.floor(x * scale)); column <= right && column < (x + 1) * scale; column++)
        found.push({ z: zoom, x: column, y: row });
    }
    if (found.length > 0) return found;
  }
  return [];
}

/** The server's tiles. They need the key, so they are fetched and drawn, not linked. Imports often have one zoom only. */
export class Imagery extends L.GridLayer {
  #levels: () => ImageryLevel[];
  #loading = new WeakMap<HTMLElement, AbortController>();
  #hasFailed = false;

  constructor(levels: () => ImageryLevel[]) {
    super({ maxZoom: MAX_ZOOM, updateWhenIdle: true });
    this.#levels = levels;
    this.on("tileunload", ({ tile }) => this.#loading.get(tile)?.abort());
  }

  /** Loads all tiles again if the server was away when one was requested. */
  retryFailed(): void {
    if (this.#hasFailed) this.redraw();
    this.#hasFailed = false;
  }

  protected override createTile(address: L.Coords, done: L.DoneCallback): HTMLElement {
    const canvas = Object.assign(document.createElement("canvas"), { width: TILE_PIXELS, height: TILE_PIXELS });
    const loading = new AbortController();
    this.#loading.set(canvas, loading);
    const draw = async (tile: TileAddress): Promise<void> => {
      const path = pathTo("GET /api/satellite/tiles/:z/:x/:y", { params: tile });
      const image = await createImageBitmap(await fetchBlob(path, loading.signal));
      const side = TILE_PIXELS * 2 ** (address.z - tile.z);
      const [left, top] = [tile.x * side - address.x * TILE_PIXELS, tile.y * side - address.y * TILE_PIXELS];
      canvas.getContext("2d")?.drawImage(image, left, top, side, side);
      image.close();
    };
    draw(address)
      .catch((error: unknown) => {
        if (loading.signal.aborted) return;
        this.#hasFailed ||= error instanceof RequestError && error.isTransient;
        return Promise.allSettled(findSubstitutes(address, this.#levels()).map(draw));
      })
      .finally(() => loading.signal.aborted || done(undefined, canvas));
    return canvas;
  }
}
