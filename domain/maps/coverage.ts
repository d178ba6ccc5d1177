import {
  EQUATOR_RADIUS_METERS,
  gridPlaceOf,
  nameOf,
  RADIANS_PER_DEGREE,
  tileAt,
  tileMeters,
  wrapColumn,
  wrapLongitude,
} from "./mercator.js";
import type { Point, TileAddress } from "./point.js";

/** Of the WGS 84 ellipsoid. */
const ECCENTRICITY_SQUARED = 0.00669437999014;

/** A rectangle of tiles. Its columns may run past the map's east edge, and go on from the west edge. */
export interface Block {
  z: number;
  west: number;
  north: number;
  columns: number;
  rows: number;
}

/** The tiles that a square on the ground touches. What lies past the map's top or bottom is left out. */
export function blockAround({ lat, lon }: Point, sizeMeters: number, z: number): Block {
  const flattening = 1 - ECCENTRICITY_SQUARED * Math.sin(lat * RADIANS_PER_DEGREE) ** 2;
  const halfDegrees = sizeMeters / 2 / EQUATOR_RADIUS_METERS / RADIANS_PER_DEGREE;
  const halfLat = (halfDegrees * flattening ** 1.5) / (1 - ECCENTRICITY_SQUARED);
  const halfLon = (halfDegrees * Math.sqrt(flattening)) / Math.cos(lat * RADIANS_PER_DEGREE);
  const [left, right] = [-halfLon, halfLon].map((step) => Math.floor(gridPlaceOf({ lat, lon: lon + step }, z).x));
  const [north = 0, south = 0] = [halfLat, -halfLat].map((step) => tileAt({ lat: lat + step, lon }, z).y);
  const columns = Math.min(2 ** z, (right ?? 0) - (left ?? 0) + 1);
  return { z, west: wrapColumn(left ?? 0, z), north, columns, rows: south - north + 1 };
}

/** North to south, then west to east. */
export function* tilesOf({ z, west, north, columns, rows }: Block): Generator<TileAddress> {
  for (let y = north; y < north + rows; y++) {
    for (let x = west; x < west + columns; x++) yield { z, x: wrapColumn(x, z), y };
  }
}

/** The same tiles as blocks of one row, of which no two overlap or cross 180°. It takes no time per tile. */
export function unionOf(blocks: Block[]): Block[] {
  const z = blocks[0]?.z ?? 0;
  const spansByRow = new Map<number, [from: number, to: number][]>();
  for (const { west, north, columns, rows } of blocks) {
    for (let y = north; y < north + rows; y++) {
      const spans = spansByRow.get(y) ?? [];
      spansByRow.set(y, spans);
      const add = (from: number, to: number): void => {
        const last = spans.at(-1);
        if (last && from <= last[1] && to >= last[0])
          spans[spans.length - 1] = [Math.min(from, last[0]), Math.max(to, last[1])];
        else spans.push([from, to]);
      };
      add(west, Math.min(2 ** z, west + columns));
      if (west + columns > 2 ** z) add(0, west + columns - 2 ** z);
    }
  }
  const union: Block[] = [];
  for (const [north, spans] of [...spansByRow].sort(([a], [b]) => a - b)) {
    let covered = 0;
    for (const [from, to] of spans.sort(([a], [b]) => a - b)) {
      const west = Math.max(from, covered);
      if (to > west) union.push({ z, west, north, columns: to - west, rows: 1 });
      covered = Math.max(covered, to);
    }
  }
  return union;
}

export function countOf(blocks: Block[]): number {
  return blocks.reduce((sum, { columns, rows }) => sum + columns * rows, 0);
}

/** The tiles within the radius of a path, each once: outwards from its start, and then along it. */
export function* tilesAlong(path: Point[], radiusMeters: number, z: number): Generator<TileAddress> {
  const seen = new Set<string>();
  for (const [index, to] of path.entries()) {
    const from = path[index - 1] ?? to;
    const start = gridPlaceOf(from, z);
    const end = gridPlaceOf({ lat: to.lat, lon: from.lon + wrapLongitude(to.lon - from.lon) }, z);
    const radius = Math.min(2 ** z, radiusMeters / tileMeters(Math.max(Math.abs(from.lat), Math.abs(to.lat)), z));
    const stride = Math.max(0.5, radius / 4);
    const steps = Math.max(1, Math.ceil(Math.hypot(end.x - start.x, end.y - start.y) / stride));
    // Discs a stride apart must be a little wider than the corridor to cover it.
    const reach = index === 0 ? radius : Math.hypot(radius, stride / 2);
    for (let step = 0; step <= steps; step++) {
      const place = {
        x: start.x + ((end.x - start.x) * step) / steps,
        y: start.y + ((end.y - start.y) * step) / steps,
      };
      for (const tile of discAround(place, reach, z)) {
        if (seen.has(nameOf(tile))) continue;
        seen.add(nameOf(tile));
        yield tile;
      }
    }
  }
}

/** Ring by ring. `radius` is in tiles. */
function* discAround(place: { x: number; y: number }, radius: number, z: number): Generator<TileAddress> {
  const gap = (at: number, edge: number): number => Math.max(0, edge - at, at - edge - 1);
  for (let ring = 0; ring <= Math.ceil(radius); ring++) {
    for (let down = -ring; down <= ring; down++) {
      for (let right = -ring; right <= ring; right += Math.abs(down) === ring ? 1 : 2 * ring) {
        const [x, y] = [Math.floor(place.x) + right, Math.floor(place.y) + down];
        const isNear = Math.hypot(gap(place.x, x), gap(place.y, y)) <= radius;
        if (isNear && y >= 0 && y < 2 ** z) yield { z, x: wrapColumn(x, z), y };
      }
    }
  }
}
