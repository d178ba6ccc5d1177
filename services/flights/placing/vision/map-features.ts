import { createHash, randomUUID } from "node:crypto";
import { LRUCache } from "lru-cache";
import sharp from "sharp";
import type { Pair } from "#domain/flights/lens.js";
import type { Plane } from "#domain/flights/plane.js";
import { TILE_PIXELS } from "#domain/maps/mercator.js";
import type { FlightToPlace } from "../placers.js";
import { type Edges, edgesOf } from "./edges.js";
import { bytesOf, type Features, movedFeatures, NO_FEATURES } from "./features.js";
import { inThread } from "./threads.js";
import { GAP_KEPT_MS, paste, TilePixels } from "./tile-pixels.js";

/** The column and row of a tile one zoom above the matched one: four of its tiles, and about one photo. */
export type Block = Pair;

const BLOCK_PIXELS = 2 * TILE_PIXELS;
/** Taken from the blocks around, so that features near an edge are whole. */
const MARGIN = 64;
const SIDE = BLOCK_PIXELS + 2 * MARGIN;
const MOST_FEATURES = 2000;
const CONTRAST_RADIUS = 9;

/** For all flights of this process. */
const cache = new LRUCache<string, { features: Features; edition?: string }>({
  maxSize: 40 * 2 ** 20,
  sizeCalculation: ({ features }) => bytesOf(features),
});

/** By the hash of a block's pixels, so that flights over the same ground share the work, and a changed map shares none. */
const found = new LRUCache<string, Features>({ maxSize: 40 * 2 ** 20, sizeCalculation: bytesOf });

export class MapFeatures {
  readonly blockMeters: number;
  readonly pixelMeters: number;
  readonly #tiles: TilePixels;
  #edition = randomUUID();

  constructor(
    readonly flight: Pick<FlightToPlace, "key" | "tile">,
    readonly plane: Plane,
    readonly zoom: number,
  ) {
    this.#tiles = new TilePixels(flight, zoom);
    this.blockMeters = this.centerOf([1, 0])[0] - this.centerOf([0, 0])[0];
    this.pixelMeters = this.blockMeters / BLOCK_PIXELS;
  }

  /** With fractions. */
  blockAt(at: Pair): Pair {
    return this.plane.tileAt(at, this.zoom - 1);
  }

  centerOf([column, row]: Block): Pair {
    return this.plane.atTile([column + 0.5, row + 0.5], this.zoom - 1);
  }

  /** Tiles that were absent are asked for again. */
  forgetGaps(): void {
    this.#edition = randomUUID();
  }

  /** Of a square around a place, with pixels of about this size. Undefined if the map has nothing there. */
  async edgesAround(at: Pair, pixelMeters: number, side: number): Promise<Edges | undefined> {
    const ownSide = Math.round((side * pixelMeters) / this.pixelMeters);
    const [left, top] = this.plane
      .tileAt(at, this.zoom)
      .map((tile) => Math.round(tile * TILE_PIXELS - ownSide / 2)) as Pair;
    const pixels = new Uint8Array(ownSide ** 2);
    for (let y = Math.floor(top / TILE_PIXELS); y * TILE_PIXELS < top + ownSide; y++) {
      for (let x = Math.floor(left / TILE_PIXELS); x * TILE_PIXELS < left + ownSide; x++) {
        const tile = await this.#tiles.at(x, y, this.#edition);
        if (tile) paste(tile, TILE_PIXELS, pixels, ownSide, x * TILE_PIXELS - left, y * TILE_PIXELS - top);
      }
    }
    if (!pixels.some(Boolean)) return undefined;
    const resized = (levels: Uint8Array): Promise<Buffer> =>
      sharp(levels, { raw: { width: ownSide, height: ownSide, channels: 1 } })
        .resize(side)
        .extractChannel(0)
        .raw()
        .toBuffer();
    const isKnown = new Uint8Array(pixels.length);
    for (let i = 0; i < pixels.length; i++) isKnown[i] = pixels[i] ? 255 : 0;
    const [shades, known] = await Promise.all([resized(pixels), resized(isKnown)]);
    return edgesOf(
      new Float32Array(shades).map((shade, index) => ((known[index] as number) > 250 ? shade : Number.NaN)),
      {
        corner: this.plane.atTile([left / TILE_PIXELS, top / TILE_PIXELS], this.zoom),
        pixelMeters: (ownSide * this.pixelMeters) / side,
        side,
      },
    );
  }

  async of([column, row]: Block): Promise<Features> {
    const key = `${this.flight.key} ${this.zoom} ${column} ${row}`;
    const held = cache.get(key);
    if (held && (held.edition ?? this.#edition) === this.#edition) return held.features;
    const pixels = new Uint8Array(SIDE * SIDE);
    const draw = async ([x, y]: Pair): Promise<boolean> => {
      const tile = await this.#tiles.at(2 * column + x, 2 * row + y, this.#edition);
      if (tile) paste(tile, TILE_PIXELS, pixels, SIDE, MARGIN + x * TILE_PIXELS, MARGIN + y * TILE_PIXELS);
      return tile !== undefined;
    };
    const drawn = await Promise.all(INNER.map(draw));
    let features = NO_FEATURES;
    if (drawn.includes(true)) {
      await Promise.all(OUTER.map(draw));
      features = movedFeatures(
        await featuresIn(pixels),
        (x, y) => this.plane.atTile([column + shareOf(x), row + shareOf(y)], this.zoom - 1),
        this.pixelMeters,
      );
    }
    if (drawn.includes(false)) cache.set(key, { features, edition: this.#edition }, { ttl: GAP_KEPT_MS });
    else cache.set(key, { features });
    return features;
  }
}

/** How far across its block a pixel lies. */
function shareOf(pixel: number): number {
  return (pixel - MARGIN) / BLOCK_PIXELS;
}

/** Those of a block with its margin that lie in the block, in pixels. */
async function featuresIn(pixels: Uint8Array): Promise<Features> {
  const hash = createHash("sha256").update(pixels).digest("base64");
  const held = found.get(hash);
  if (held) return held;
  const features = await inThread("findFeatures", {
    image: { width: SIDE, height: SIDE, pixels },
    contrastRadius: CONTRAST_RADIUS,
    most: MOST_FEATURES,
    margin: MARGIN,
  });
  found.set(hash, features);
  return features;
}

const AROUND = [-1, 0, 1, 2].flatMap((y) => [-1, 0, 1, 2].map((x): Pair => [x, y]));
const INNER: Pair[] = AROUND.filter((tile) => tile.every((place) => place === 0 || place === 1));
const OUTER = AROUND.filter((tile) => !INNER.includes(tile));
