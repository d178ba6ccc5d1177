import type { Geofence } from "#domain/flights/placement.js";
import { pointAt } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { TileView } from "./schemas.js";

/** The corners of a square of tiles, given the tile in its north-west corner. */
export function boundsOf({ z, x, y }: TileAddress, side: number): Geofence {
  return { north_west: pointAt({ z, x, y }), south_east: pointAt({ z, x: x + side, y: y + side }) };
}

export function tileViewOf({ z, x, y }: TileAddress): TileView {
  return { z, x, y, url: `/api/satellite/tiles/${z}/${x}/${y}`, bounds: boundsOf({ z, x, y }, 1) };
}
