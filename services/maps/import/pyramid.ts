import { type Block, tilesOf } from "#domain/maps/coverage.js";
import { nameOf, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import { blend } from "./warp.js";

const HALF = TILE_PIXELS / 2;

export interface RgbaTile {
  address: TileAddress;
  /** Undefined if all of it is transparent. */
  rgba?: Uint8ClampedArray;
}

/** The block's ancestor at a coarser zoom. */
export function blockAt({ z, west, north, columns, rows }: Block, zoom: number): Block {
  const up = (index: number): number => Math.floor(index / 2 ** (z - zoom));
  return {
    z: zoom,
    west: up(west),
    north: up(north),
    columns: Math.min(2 ** zoom, up(west + columns - 1) - up(west) + 1),
    rows: up(north + rows - 1) - up(north) + 1,
  };
}

/**
 * Gives a function that takes each tile of the base once, in any order, and yields it and the coarser tiles that it
 * completes. Only unfinished ones are held, so an order that keeps neighbours together takes little memory.
 */
export function createPyramid(base: Block, minZoom: number): (tile: RgbaTile) => Generator<RgbaTile> {
  const unfinished = new Map<string, RgbaTile & { awaited: number }>();
  const holds = (block: Block, { x, y }: TileAddress): boolean =>
    y >= block.north && y < block.north + block.rows && (x - block.west + 2 ** block.z) % 2 ** block.z < block.columns;

  return function* add(tile): Generator<RgbaTile> {
    yield tile;
    const { z, x, y } = tile.address;
    if (z <= minZoom) return;
    const address = { z: z - 1, x: Math.floor(x / 2), y: Math.floor(y / 2) };
    const siblings = [...tilesOf({ z, west: address.x * 2, north: address.y * 2, columns: 2, rows: 2 })];
    const parent = unfinished.get(nameOf(address)) ?? {
      address,
      awaited: siblings.filter((one) => holds(blockAt(base, z), one)).length,
    };
    unfinished.set(nameOf(address), parent);
    if (tile.rgba) {
      parent.rgba ??= new Uint8ClampedArray(tile.rgba.length);
      halve(tile.rgba, parent.rgba, (x % 2) * HALF, (y % 2) * HALF);
    }
    if (--parent.awaited > 0) return;
    unfinished.delete(nameOf(address));
    yield* add(parent);
  };
}

function halve(child: Uint8ClampedArray, parent: Uint8ClampedArray, left: number, top: number): void {
  for (let y = 0; y < HALF; y++) {
    for (let x = 0; x < HALF; x++) {
      const to = ((top + y) * TILE_PIXELS + left + x) * 4;
      parent[to + 3] = blend(child, (y * TILE_PIXELS + x) * 8, TILE_PIXELS * 4, 0.5, 0.5, parent, to);
    }
  }
}
