import { pointAt, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { TileAddress } from "#domain/maps/point.js";
import type { Georeference } from "#infra/images/georeference.js";
import type { Raster } from "#infra/images/raster.js";

/** Pixels are projected exactly this far apart, and placed in between by interpolation. */
const MESH_PIXELS = 32;
const NODES = TILE_PIXELS / MESH_PIXELS + 1;

/** A tile's RGBA, by bilinear sampling. A pixel is empty if the one under its centre is, so edges stay sharp. */
export async function warpTile(
  { z, x, y }: TileAddress,
  place: Georeference,
  raster: Raster,
): Promise<Uint8ClampedArray> {
  const mesh = Array.from({ length: NODES * NODES }, (_, node) =>
    place.toPixel(pointAt({ z, x: x + (node % NODES) / (NODES - 1), y: y + Math.floor(node / NODES) / (NODES - 1) })),
  );
  const [columns, rows] = [Float64Array.from(mesh, ([column]) => column), Float64Array.from(mesh, ([, row]) => row)];
  const [left, top] = [Math.floor(Math.min(...columns)) - 1, Math.floor(Math.min(...rows)) - 1];
  const [width, height] = [Math.ceil(Math.max(...columns)) + 2 - left, Math.ceil(Math.max(...rows)) + 2 - top];
  const source = await raster.read({ left, top, width, height });
  const tile = new Uint8ClampedArray(TILE_PIXELS * TILE_PIXELS * 4);
  for (let down = 0; down < TILE_PIXELS; down++) {
    for (let across = 0; across < TILE_PIXELS; across++) {
      const column = interpolate(columns, across, down) - left;
      const row = interpolate(rows, across, down) - top;
      sample(source, width, column, row, tile, (down * TILE_PIXELS + across) * 4);
    }
  }
  return tile;
}

function interpolate(mesh: Float64Array, across: number, down: number): number {
  const node = Math.floor(down / MESH_PIXELS) * NODES + Math.floor(across / MESH_PIXELS);
  const u = ((across % MESH_PIXELS) + 0.5) / MESH_PIXELS;
  const v = ((down % MESH_PIXELS) + 0.5) / MESH_PIXELS;
  const upper = (mesh[node] ?? 0) * (1 - u) + (mesh[node + 1] ?? 0) * u;
  const lower = (mesh[node + NODES] ?? 0) * (1 - u) + (mesh[node + NODES + 1] ?? 0) * u;
  return upper * (1 - v) + lower * v;
}

function sample(
  source: Uint8ClampedArray,
  width: number,
  column: number,
  row: number,
  tile: Uint8ClampedArray,
  to: number,
): void {
  const alpha = source[(Math.floor(row) * width + Math.floor(column)) * 4 + 3];
  if (!alpha) return;
  const x = Math.floor(column - 0.5);
  const y = Math.floor(row - 0.5);
  const u = column - 0.5 - x;
  const v = row - 0.5 - y;
  blend(source, (y * width + x) * 4, width * 4, u, v, tile, to);
  tile[to + 3] = alpha;
}

/** Mixes the colours of the two by two pixels from `from` on, weighted by nearness to (u, v) and by alpha. Gives the mixed alpha. */
export function blend(
  source: Uint8ClampedArray,
  from: number,
  lineBytes: number,
  u: number,
  v: number,
  target: Uint8ClampedArray,
  to: number,
): number {
  const below = from + lineBytes;
  const a = (1 - u) * (1 - v) * (source[from + 3] ?? 0);
  const b = u * (1 - v) * (source[from + 7] ?? 0);
  const c = (1 - u) * v * (source[below + 3] ?? 0);
  const d = u * v * (source[below + 7] ?? 0);
  const alpha = a + b + c + d;
  for (let channel = 0; channel < 3 && alpha > 0; channel++) {
    const upper = a * (source[from + channel] ?? 0) + b * (source[from + 4 + channel] ?? 0);
    const lower = c * (source[below + channel] ?? 0) + d * (source[below + 4 + channel] ?? 0);
    target[to + channel] = (upper + lower) / alpha;
  }
  return alpha;
}
