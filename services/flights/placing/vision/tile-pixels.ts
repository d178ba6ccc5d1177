import { LRUCache } from "lru-cache";
import { wrapTile } from "#domain/flights/plane.js";
import { MAX_ZOOM, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { FlightToPlace } from "../placers.js";
import { decode, greyOf } from "./decoding.js";

/** What the map lacks is asked for again after this long, since it may have been fetched or imported meanwhile. */
export const GAP_KEPT_MS = 120_000;

/** Grey, where 0 is no data. */
type Pixels = Uint8Array;

const COARSER_LEVELS = [1, 2, 3];
const FINER_LEVELS = [1, 2, 3, 4];
const FLAT_PIXELS = 16;

const cache = new LRUCache<string, { pixels?: Pixels }>({
  maxSize: 12 * 2 ** 20,
  sizeCalculation: ({ pixels }) => 300 + (pixels?.length ?? 0),
});

/** The map at one zoom, made up from other zooms where that one is absent. */
export class TilePixels {
  #hasOwnZoom = false;
  #finerLevel?: number;

  constructor(
    readonly flight: Pick<FlightToPlace, "key" | "tile">,
    readonly zoom: number,
  ) {}

  /** What was read under another `edition` is read again. */
  async at(x: number, y: number, edition: string): Promise<Pixels | undefined> {
    const key = `${this.flight.key} ${edition} ${this.zoom} ${x} ${y}`;
    const held = cache.get(key);
    if (held) return held.pixels;
    const own = await this.#read({ z: this.zoom, x, y }, TILE_PIXELS);
    if (own) this.#hasOwnZoom = true;
    const pixels = own ?? (await this.#fromFiner(x, y)) ?? (await this.#fromCoarser(x, y));
    cache.set(key, { pixels }, { ttl: own ? 0 : GAP_KEPT_MS });
    return pixels;
  }

  async #fromFiner(x: number, y: number): Promise<Pixels | undefined> {
    const levels = this.#finerLevel ? [this.#finerLevel] : this.#hasOwnZoom ? [1] : FINER_LEVELS;
    for (const level of levels.filter((each) => this.zoom + each <= MAX_ZOOM)) {
      const [across, side] = [2 ** level, TILE_PIXELS / 2 ** level];
      const part = (column: number, row: number) =>
        this.#read({ z: this.zoom + level, x: x * across + column, y: y * across + row }, side);
      // One tile says whether a zoom is there, before as many as 256 are asked for.
      if (!(this.#finerLevel && level <= 2) && !(await part(across / 2, across / 2))) continue;
      this.#finerLevel = level;
      let whole: Pixels | undefined;
      for (let row = 0; row < across; row++) {
        const parts = await Promise.all(Array.from({ length: across }, (_, column) => part(column, row)));
        for (const [column, pixels] of parts.entries()) {
          if (!pixels) continue;
          whole ??= new Uint8Array(TILE_PIXELS ** 2);
          paste(pixels, side, whole, TILE_PIXELS, column * side, row * side);
        }
      }
      return whole;
    }
    return undefined;
  }

  async #fromCoarser(x: number, y: number): Promise<Pixels | undefined> {
    for (const level of COARSER_LEVELS.filter((each) => each <= this.zoom)) {
      const across = 2 ** level;
      const parent = { z: this.zoom - level, x: Math.floor(x / across), y: Math.floor(y / across) };
      const [left, top] = [(x - parent.x * across) * TILE_PIXELS, (y - parent.y * across) * TILE_PIXELS];
      const pixels = await this.#read(parent, TILE_PIXELS, { across, left, top });
      if (pixels) return pixels;
    }
    return undefined;
  }

  /** Undefined for a tile that is absent, is no image, or shows nothing. */
  async #read(address: TileAddress, side: number, { across, left, top } = WHOLE): Promise<Pixels | undefined> {
    const wrapped = wrapTile(address);
    const bytes = wrapped && (await this.flight.tile(wrapped));
    if (!bytes) return undefined;
    let colours: Buffer;
    try {
      const scaled = decode(bytes).resize(side * across, side * across, { fit: "fill" });
      colours = await scaled.extract({ left, top, width: side, height: side }).ensureAlpha().raw().toBuffer();
    } catch {
      return undefined;
    }
    const pixels = new Uint8Array(side * side);
    for (let i = 0; i < pixels.length; i++)
      if ((colours[4 * i + 3] as number) > 200) pixels[i] = greyOf(colours, 4 * i);
    clearFlatSquares(pixels, side);
    return pixels.some(Boolean) ? pixels : undefined;
  }
}

const WHOLE = { across: 1, left: 0, top: 0 };

/** Maps without transparency fill what they lack with one colour. */
function clearFlatSquares(pixels: Pixels, side: number): void {
  for (let top = 0; top < side; top += FLAT_PIXELS) {
    for (let left = 0; left < side; left += FLAT_PIXELS) {
      const startOf = (row: number): number => (top + row) * side + left;
      const first = pixels[startOf(0)];
      let isFlat = true;
      for (let i = 0; isFlat && i < FLAT_PIXELS ** 2; i++)
        isFlat = pixels[startOf(Math.floor(i / FLAT_PIXELS)) + (i % FLAT_PIXELS)] === first;
      for (let row = 0; isFlat && row < FLAT_PIXELS; row++) pixels.fill(0, startOf(row), startOf(row) + FLAT_PIXELS);
    }
  }
}

/** Copies one square image into another, leaving out what falls outside. */
export function paste(from: Pixels, fromSide: number, to: Pixels, toSide: number, left: number, top: number): void {
  const [first, end] = [Math.max(0, -left), Math.min(fromSide, toSide - left)];
  for (let y = Math.max(0, -top); y < Math.min(fromSide, toSide - top) && first < end; y++)
    to.set(from.subarray(y * fromSide + first, y * fromSide + end), (top + y) * toSide + left + first);
}
