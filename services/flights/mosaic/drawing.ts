// Lays placed photos on level ground. It knows no heights, so it makes a picture of a site, and no orthophoto.
import { LRUCache } from "lru-cache";
import { lensOf, type Pair, spanOf } from "#domain/flights/lens.js";
import type { CameraParams } from "#domain/flights/placement.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import { rayTowards } from "#domain/flights/pose.js";
import { gridPlaceOf, RADIANS_PER_DEGREE, TILE_PIXELS } from "#domain/maps/mercator.js";
import type { Point } from "#domain/maps/point.js";
import { type ImageSource, openPhoto } from "#infra/images/photo.js";
import type { FrameView } from "#projections/flights/schemas.js";

/** A photo is used at no more than this many pixels along its long side, and no fewer. */
export const MAX_PHOTO_PIXELS = 2048;
const MIN_PHOTO_PIXELS = 128;
/** Pixels are projected exactly this far apart, and placed in between by interpolation. */
const MESH = 16;
const NODES = TILE_PIXELS / MESH + 1;
/** A photo that nowhere in a tile has this share of the best one's weight is not even decoded. */
const LEAST_SHARE = 0.05;
/** A photo that matches no other may be metres out, and shows only where no other does. */
const LONE_WEIGHT = 1e-20;
/** In heights: a view towards the horizon is not drawn further than this from below its camera. */
const MAX_REACH = 3;

/** Of Web Mercator, in which the world is 1 wide and 1 high. */
export type Extent = [left: number, top: number, right: number, bottom: number];

/** A square of 256 pixels, with its corner and its pixels' size in the same units. */
export interface TileWindow {
  left: number;
  top: number;
  pixel: number;
}

export interface MosaicPhoto {
  frame: FrameView;
  extent: Extent;
  /** The ground along its long side, in the same units. */
  span: number;
  /** Where a place lies in it, from -1 to 1 each way. Far outside, it is NaN. */
  spotOf(x: number, y: number): Pair;
}

interface Pixels {
  data: Buffer;
  width: number;
  height: number;
}

/** Those whose heading is known. Around 180° their extents run on past the world's edge. */
export function mosaicPhotosOf(frames: FrameView[], camera: CameraParams): MosaicPhoto[] {
  const oriented = frames.filter(({ is_oriented }) => is_oriented);
  const middle = gridPlaceOf(oriented[0]?.gps ?? { lat: 0, lon: 0 }, 0).x;
  return oriented.map((frame) => {
    const [plane, lens, height] = [planeAround(frame.gps as Point), lensOf(camera, frame), frame.altitude as number];
    const angles = [frame.heading, frame.pitch, frame.roll].map((degrees) => (degrees ?? 0) * RADIANS_PER_DEGREE);
    const towards = rayTowards([0, 0, height, ...(angles as [number, number, number])]);
    const [[ownX], [metersX]] = [plane.tileAt([0, 0], 0), plane.tileAt([1, 0], 0)];
    const confined = (meters: number): number => Math.max(-MAX_REACH * height, Math.min(MAX_REACH * height, meters));
    const corners = (frame.footprint ?? []).map((corner) => plane.tileAt(plane.at(corner).map(confined) as Pair, 0));
    const [xs, ys] = [corners.map(([x]) => x + Math.round(middle - ownX)), corners.map(([, y]) => y)];
    return {
      frame,
      extent: [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)],
      span: (metersX - ownX) * height * spanOf(camera),
      spotOf(x, y) {
        const ground = plane.atTile([x + Math.round(ownX - x), y], 0);
        const ray = distance(ground, [0, 0]) <= MAX_REACH * height ? towards(ground) : undefined;
        const [u, v] = ray ? lens.pixelOf(ray) : [Number.NaN, Number.NaN];
        return [(2 * u) / frame.width - 1, (2 * v) / frame.height - 1];
      },
    };
  });
}

export function photosIn(photos: MosaicPhoto[], { left, top, pixel }: TileWindow): MosaicPhoto[] {
  const side = TILE_PIXELS * pixel;
  return photos.filter(
    ({ extent }) => extent[0] < left + side && extent[2] > left && extent[1] < top + side && extent[3] > top,
  );
}

/** Falls off steeply from a photo's middle, so that each place shows one photo, and a seam is a narrow blend. */
function weightAt(u: number, v: number): number {
  if (!(u > -1 && u < 1 && v > -1 && v < 1)) return 0;
  const squared = ((1 - u * u) * (1 - v * v)) ** 2;
  const eighth = squared * squared * squared * squared;
  return eighth * eighth + 1e-16 * squared;
}

/** A photo's file or bytes, under a key that stands for its content. */
export type PhotoSource = (frame: FrameView) => { key: string; read(): Promise<ImageSource | undefined> };

/** Draws tiles, and keeps the photos that it decoded last. One that cannot be read is left out, and told to `onUnreadable`. */
export class MosaicPainter {
  readonly #decoded: LRUCache<string, Pixels>;

  constructor(
    cacheBytes: number,
    readonly onUnreadable?: (frame: FrameView) => void,
  ) {
    this.#decoded = new LRUCache({ maxSize: cacheBytes, sizeCalculation: ({ data }) => data.length });
  }

  /** RGBA, or undefined if no photo shows any of it. */
  async tile(photos: MosaicPhoto[], window: TileWindow, sourceOf: PhotoSource): Promise<Uint8ClampedArray | undefined> {
    const layers = photosIn(photos, window).map((photo) => {
      const mesh = Array.from({ length: NODES ** 2 }, (_, node) =>
        photo.spotOf(
          window.left + (node % NODES) * MESH * window.pixel,
          window.top + Math.floor(node / NODES) * MESH * window.pixel,
        ),
      );
      const rank = photo.frame.basis === "own_tag" ? LONE_WEIGHT : 1;
      return { photo, mesh, rank, weights: mesh.map(([u, v]) => rank * weightAt(u, v)) };
    });
    const best = Array.from({ length: NODES ** 2 }, (_, node) =>
      layers.reduce((most, { weights }) => Math.max(most, weights[node] as number), 0),
    );
    const sums = new Float64Array(4 * TILE_PIXELS ** 2);
    for (const { photo, mesh, rank, weights } of layers) {
      const isSmall = photo.span < 2 * MESH * window.pixel;
      if (!isSmall && !weights.some((weight, node) => weight > LEAST_SHARE * (best[node] as number))) continue;
      const pixels = await this.#decode(photo.frame, photo.span / window.pixel, sourceOf);
      if (pixels) addPhoto(sums, pixels, mesh, rank);
    }
    if (!sums.some(Boolean)) return undefined;
    const rgba = new Uint8ClampedArray(sums.length);
    for (let at = 0; at < sums.length; at += 4) {
      const weight = sums[at + 3] as number;
      for (let k = 0; k < 3; k++) rgba[at + k] = weight ? (sums[at + k] as number) / weight : 128;
      rgba[at + 3] = weight && 255;
    }
    return rgba;
  }

  async #decode(frame: FrameView, wanted: number, sourceOf: PhotoSource): Promise<Pixels | undefined> {
    const side = Math.max(MIN_PHOTO_PIXELS, Math.min(MAX_PHOTO_PIXELS, 2 ** Math.ceil(Math.log2(wanted))));
    const { key, read } = sourceOf(frame);
    const known = this.#decoded.get(`${side} ${key}`);
    if (known) return known;
    const source = await read();
    try {
      const { data, info } = await (
        await (await openPhoto(source as ImageSource, frame.name)).decode({ failOn: "none" })
      )
        .resize(side, side, { fit: "inside", withoutEnlargement: true })
        .raw({ depth: "uchar" })
        .toBuffer({ resolveWithObject: true });
      this.#decoded.set(`${side} ${key}`, { data, ...info });
      return { data, ...info };
    } catch {
      this.onUnreadable?.(frame);
      return undefined;
    }
  }
}

/** Adds its colours, each times its weight, and then that weight. */
function addPhoto(sums: Float64Array, { data, width, height }: Pixels, mesh: Pair[], rank: number): void {
  const line = 3 * width;
  for (let y = 0; y < TILE_PIXELS; y++) {
    const down = ((y % MESH) + 0.5) / MESH;
    for (let cell = 0; cell < NODES - 1; cell++) {
      const node = Math.floor(y / MESH) * NODES + cell;
      const between = (at: number, k: 0 | 1): number =>
        (mesh[at] as Pair)[k] * (1 - down) + (mesh[at + NODES] as Pair)[k] * down;
      const [u0, v0, u1, v1] = [between(node, 0), between(node, 1), between(node + 1, 0), between(node + 1, 1)];
      for (let step = 0, to = 4 * (y * TILE_PIXELS + cell * MESH); step < MESH; step++, to += 4) {
        const u = u0 + ((u1 - u0) * (step + 0.5)) / MESH;
        const v = v0 + ((v1 - v0) * (step + 0.5)) / MESH;
        const weight = rank * weightAt(u, v);
        if (weight === 0) continue;
        const column = Math.max(0, Math.min(width - 1.001, ((u + 1) * width - 1) / 2));
        const row = Math.max(0, Math.min(height - 1.001, ((v + 1) * height - 1) / 2));
        const across = column - Math.floor(column);
        const lower = row - Math.floor(row);
        for (let k = 0, from = Math.floor(row) * line + 3 * Math.floor(column); k < 3; k++, from++) {
          const above = (data[from] as number) * (1 - across) + (data[from + 3] as number) * across;
          const below = (data[from + line] as number) * (1 - across) + (data[from + line + 3] as number) * across;
          (sums[to + k] as number) += weight * (above + (below - above) * lower);
        }
        (sums[to + 3] as number) += weight;
      }
    }
  }
}
