import type { Point, TileAddress } from "./point.js";

export const MAX_ZOOM = 22;
export const TILE_PIXELS = 256;
/** Where the square Web Mercator map ends. */
export const MAX_LATITUDE = 85.0511287798066;
export const EQUATOR_RADIUS_METERS = 6_378_137;
export const EQUATOR_METERS = 2 * Math.PI * EQUATOR_RADIUS_METERS;
export const RADIANS_PER_DEGREE = Math.PI / 180;

/** The same meridian, from -180 up to 180. */
export function wrapLongitude(lon: number): number {
  return lon >= -180 && lon < 180 ? lon : lon - 360 * Math.floor((lon + 180) / 360);
}

export function wrapColumn(x: number, z: number): number {
  return x - 2 ** z * Math.floor(x / 2 ** z);
}

/** In tiles from the map's north-west corner, with fractions. A longitude past 180° gives a place past the map's edge. */
export function gridPlaceOf({ lat, lon }: Point, z: number): { x: number; y: number } {
  const northing = Math.asinh(Math.tan(Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, lat)) * RADIANS_PER_DEGREE));
  return { x: (lon / 360 + 0.5) * 2 ** z, y: (0.5 - northing / (2 * Math.PI)) * 2 ** z };
}

/** The inverse of `gridPlaceOf`. */
export function pointAt({ z, x, y }: TileAddress): Point {
  return {
    lat: Math.atan(Math.sinh(Math.PI * (1 - (2 * y) / 2 ** z))) / RADIANS_PER_DEGREE,
    lon: (x / 2 ** z - 0.5) * 360,
  };
}

export function tileAt(point: Point, z: number): TileAddress {
  const { x, y } = gridPlaceOf(point, z);
  return { z, x: wrapColumn(Math.floor(x), z), y: Math.max(0, Math.min(2 ** z - 1, Math.floor(y))) };
}

export function centreOf({ z, x, y }: TileAddress): Point {
  return pointAt({ z, x: x + 0.5, y: y + 0.5 });
}

/** A tile's side on the ground at that latitude. */
export function tileMeters(lat: number, z: number): number {
  return (EQUATOR_METERS * Math.cos(lat * RADIANS_PER_DEGREE)) / 2 ** z;
}

export function isOnMap({ z, x, y }: TileAddress): boolean {
  return [z, x, y].every((part) => Number.isInteger(part) && part >= 0) && z <= MAX_ZOOM && Math.max(x, y) < 2 ** z;
}

/** Turns a row counted from the north into one counted from the south, as TMS and MBTiles do, and back. */
export function flipRow(y: number, z: number): number {
  return 2 ** z - 1 - y;
}

export function nameOf({ z, x, y }: TileAddress): string {
  return `${z}/${x}/${y}`;
}

/** A tile's edges in EPSG:3857. */
export function metersOf({ z, x, y }: TileAddress): [west: number, south: number, east: number, north: number] {
  const at = (tiles: number): number => (tiles / 2 ** z - 0.5) * EQUATOR_METERS;
  return [at(x), -at(y + 1), at(x + 1), -at(y)];
}
