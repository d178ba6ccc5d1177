import { rename, rm } from "node:fs/promises";
import sharp from "sharp";
import type { CameraParams } from "#domain/flights/placement.js";
import { pointAt, TILE_PIXELS, tileMeters } from "#domain/maps/mercator.js";
import type { FrameView } from "#projections/flights/schemas.js";
import {
  MAX_PHOTO_PIXELS,
  MosaicPainter,
  type MosaicPhoto,
  mosaicPhotosOf,
  photosIn,
  type TileWindow,
} from "./drawing.js";
import { type Layout, TiffWriter } from "./tiff-writer.js";

export const MOSAIC_CAVEAT =
  "A quick mosaic that assumes flat ground. It is no orthophoto: slopes, trees and buildings are out of place, so do not measure on it.";

/** So many JPEG tiles stay within the 4 GiB of a TIFF. A larger site gets larger pixels. */
const MAX_PIXELS = 4e9;
const CACHE_BYTES = 200 * 2 ** 20;
/** The longer side of the preview is at most this many tiles. */
const PREVIEW_TILES = 10;

export interface MosaicOrder {
  frames: FrameView[];
  camera: CameraParams;
  fileOf(frame: FrameView): string;
  /** With the share that is done. */
  onProgress(share: number): void;
  onUnreadable(frame: FrameView): void;
}

export interface Mosaic {
  photos: number;
  pixelMeters: number;
  /** All of it, as WebP, with where it lies. */
  preview: TileWindow & { image: Buffer; width: number; height: number };
}

/** Writes a GeoTIFF, unless no photo has a known heading. Memory does not grow with the site. */
export async function writeMosaic(path: string, order: MosaicOrder): Promise<Mosaic | undefined> {
  const photos = mosaicPhotosOf(order.frames, order.camera);
  if (photos.length === 0) return undefined;
  const layout = layoutOf(photos);
  const { left, top, pixel, columns, rows, overviews } = layout;
  const previewLevel = Math.max(0, Math.ceil(Math.log2(Math.max(columns, rows) / PREVIEW_TILES)));
  const [width, height] = [columns, rows].map((tiles) => Math.ceil(tiles / 2 ** previewLevel) * TILE_PIXELS) as [
    number,
    number,
  ];
  const preview = new Uint8ClampedArray(4 * width * height);
  const painter = new MosaicPainter(CACHE_BYTES, order.onUnreadable);
  const sourceOf = (frame: FrameView) => ({ key: String(frame.frame_id), read: async () => order.fileOf(frame) });
  const unfinished = `${path}.partial`;
  const writer = await TiffWriter.open(unfinished, layout);
  let tilesDone = 0;

  /** Quarter by quarter, which keeps neighbours together, and makes each overview from the four tiles below it. */
  async function draw(
    level: number,
    column: number,
    row: number,
    among: MosaicPhoto[],
  ): Promise<Uint8ClampedArray | undefined> {
    const tiles = 2 ** level;
    const side = tiles * TILE_PIXELS * pixel;
    const window = { left: left + column * side, top: top + row * side, pixel: tiles * pixel };
    const inside = column * tiles < columns && row * tiles < rows ? photosIn(among, window) : [];
    let rgba: Uint8ClampedArray | undefined;
    if (level > 0 && inside.length > 0) {
      const quarters = new Uint8ClampedArray(16 * TILE_PIXELS ** 2);
      for (const [x, y] of [
        [0, 0],
        [1, 0],
        [1, 1],
        [0, 1],
      ] as const)
        paste(await draw(level - 1, 2 * column + x, 2 * row + y, inside), quarters, 2 * TILE_PIXELS, x, y);
      const raw = { width: 2 * TILE_PIXELS, height: 2 * TILE_PIXELS, channels: 4 } as const;
      rgba = new Uint8ClampedArray(await sharp(quarters, { raw }).resize(TILE_PIXELS).raw().toBuffer());
    } else {
      if (inside.length > 0) rgba = await painter.tile(inside, window, sourceOf);
      const within = (index: number, count: number): number => Math.max(0, Math.min(tiles, count - index * tiles));
      tilesDone += within(column, columns) * within(row, rows);
      order.onProgress(tilesDone / (columns * rows));
    }
    if (rgba) await writer.add(level, column, row, rgba);
    if (level === previewLevel) paste(rgba, preview, width, column, row);
    return rgba;
  }

  try {
    await draw(overviews, 0, 0, photos)
      .then(() => writer.finish())
      .finally(() => writer.file.close());
    await rename(unfinished, path);
  } finally {
    await rm(unfinished, { force: true });
  }
  const used = { width: (columns * TILE_PIXELS) >> previewLevel, height: (rows * TILE_PIXELS) >> previewLevel };
  const image = await sharp(preview, { raw: { width, height, channels: 4 } })
    .extract({ left: 0, top: 0, ...used })
    .webp({ quality: 80, effort: 2 })
    .toBuffer();
  return {
    photos: photos.length,
    pixelMeters: tileMeters(pointAt({ z: 0, x: left, y: top }).lat, 0) * pixel,
    preview: { left, top, pixel: pixel * 2 ** previewLevel, image, ...used },
  };
}

/** Its pixels are as large as those of the median photo, as that is used. */
function layoutOf(photos: MosaicPhoto[]): Layout {
  const edge = (k: number, pick: (a: number, b: number) => number): number =>
    photos.map(({ extent }) => extent[k] as number).reduce((a, b) => pick(a, b));
  const [left, top] = [edge(0, Math.min), edge(1, Math.min)];
  const [width, height] = [edge(2, Math.max) - left, edge(3, Math.max) - top];
  const own = photos.map(({ span, frame }) => span / Math.min(MAX_PHOTO_PIXELS, Math.max(frame.width, frame.height)));
  const median = own.sort((a, b) => a - b)[own.length >> 1] as number;
  // A long, thin site is bounded by its length.
  const pixel = Math.max(median, Math.sqrt((width * height) / MAX_PIXELS), Math.max(width, height) / 2 ** 20);
  const [columns, rows] = [width, height].map((side) => Math.max(1, Math.ceil(side / pixel / TILE_PIXELS))) as [
    number,
    number,
  ];
  return {
    left,
    top,
    pixel,
    columns,
    rows,
    overviews: Math.ceil(Math.log2(Math.max(columns, rows))),
    description: MOSAIC_CAVEAT,
  };
}

function paste(
  tile: Uint8ClampedArray | undefined,
  into: Uint8ClampedArray,
  width: number,
  column: number,
  row: number,
): void {
  const line = 4 * TILE_PIXELS;
  for (let y = 0; tile && y < TILE_PIXELS; y++)
    into.set(tile.subarray(y * line, (y + 1) * line), 4 * (row * TILE_PIXELS + y) * width + column * line);
}
