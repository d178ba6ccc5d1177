/** WGS 84 degrees. */
export interface Point {
  lat: number;
  lon: number;
}

/** A Web Mercator tile, with rows counted from the north. */
export interface TileAddress {
  z: number;
  x: number;
  y: number;
}
