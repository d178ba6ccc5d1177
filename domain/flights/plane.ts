import { EQUATOR_METERS, RADIANS_PER_DEGREE, wrapColumn, wrapLongitude } from "../maps/mercator.js";
import type { Point, TileAddress } from "../maps/point.js";
import type { Pair } from "./lens.js";

const ECCENTRICITY_SQUARED = 0.00669438;
const MAX_LATITUDE = 89.9;

/**
 * Flat coordinates around an origin: metres east and south. It is Web Mercator scaled to the ellipsoid at the origin,
 * so tiles are rectangles in it, north is always up, and there is no seam at 180°.
 */
export interface Plane {
  at(point: Point): Pair;
  pointAt(at: Pair): Point;
  /** Metres on the ground for each unit of the plane, which drifts from 1 towards the north and south. */
  scaleAt(at: Pair): number;
  /** In tiles, with fractions. Columns run on past 180°; `wrapTile` brings them back. */
  tileAt(at: Pair, zoom: number): Pair;
  atTile(tile: Pair, zoom: number): Pair;
}

export function planeAround(origin: Point): Plane {
  const latitude = clampLatitude(origin.lat) * RADIANS_PER_DEGREE;
  const bulge = 1 - ECCENTRICITY_SQUARED * Math.sin(latitude) ** 2;
  const worldWidth = (EQUATOR_METERS * Math.cos(latitude)) / Math.sqrt(bulge);
  const worldHeight = (worldWidth * (1 - ECCENTRICITY_SQUARED)) / bulge;
  const [left, top] = [origin.lon / 360 + 0.5, rowOf(origin.lat)];
  const pointAt = ([x, y]: Pair): Point => ({
    lat: Math.atan(Math.sinh(Math.PI * (1 - 2 * (top + y / worldHeight)))) / RADIANS_PER_DEGREE,
    lon: wrapLongitude(origin.lon + (360 * x) / worldWidth),
  });
  return {
    at: ({ lat, lon }) => [(wrapLongitude(lon - origin.lon) / 360) * worldWidth, (rowOf(lat) - top) * worldHeight],
    pointAt,
    scaleAt: (at) => Math.cos(pointAt(at).lat * RADIANS_PER_DEGREE) / Math.cos(latitude),
    tileAt: ([x, y], zoom) => [(left + x / worldWidth) * 2 ** zoom, (top + y / worldHeight) * 2 ** zoom],
    atTile: ([x, y], zoom) => [(x / 2 ** zoom - left) * worldWidth, (y / 2 ** zoom - top) * worldHeight],
  };
}

/** Undefined beyond the top or bottom of the map. */
export function wrapTile({ z, x, y }: TileAddress): TileAddress | undefined {
  return y >= 0 && y < 2 ** z ? { z, x: wrapColumn(x, z), y } : undefined;
}

export function distance(a: Pair, b: Pair): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
}

function rowOf(lat: number): number {
  return 0.5 - Math.asinh(Math.tan(clampLatitude(lat) * RADIANS_PER_DEGREE)) / (2 * Math.PI);
}

function clampLatitude(lat: number): number {
  return Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, lat));
}

/** A tile and its eight neighbours, row by row, as far as the map has them. */
export function tilesAround({ z, x, y }: TileAddress): TileAddress[] {
  return [-1, 0, 1].flatMap((down) => [-1, 0, 1].flatMap((right) => wrapTile({ z, x: x + right, y: y + down }) ?? []));
}
