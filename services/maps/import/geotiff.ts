import type { GeoTIFF } from "geotiff";
import sharp from "sharp";
import { Refusal } from "#domain/decision.js";
import { type Block, countOf, tilesOf } from "#domain/maps/coverage.js";
import {
  centreOf,
  gridPlaceOf,
  MAX_LATITUDE,
  MAX_ZOOM,
  TILE_PIXELS,
  wrapColumn,
  wrapLongitude,
} from "#domain/maps/mercator.js";
import type { Point, TileAddress } from "#domain/maps/point.js";
import { type Georeference, readGeoreference } from "#infra/images/georeference.js";
import { openRaster, openTiff } from "#infra/images/raster.js";
import { messageOf } from "#infra/process/errors.js";
import { JPEG_QUALITY } from "../tiles/images.js";
import { blockAt, createPyramid, type RgbaTile } from "./pyramid.js";
import type { ImportOptions, TileResult, TileSet } from "./tile-set.js";
import { warpTile } from "./warp.js";

const MAX_BASE_TILES = 1_000_000;
const STEPS_PER_SIDE = 32;
/** An image whose pixels are finer than a zoom's by less than this, in zooms, is not given the next. */
const ZOOM_SLACK = 0.15;
/** Overviews end where the whole image is about this wide. */
const SMALLEST_PIXELS = 64;
/** Below it, the mesh of a tile is too coarse for the projection. */
const MIN_BASE_ZOOM = 5;
const BAND_ROWS = 128;

export async function openGeoTiff(path: string, options: ImportOptions): Promise<TileSet> {
  const unreadable = (error: unknown): Refusal =>
    error instanceof Refusal
      ? error
      : new Refusal(
          "invalid",
          `${path} cannot be read as a GeoTIFF: ${messageOf(error)}. If GDAL reads it, rewrite it with gdal_translate -co COMPRESS=DEFLATE.`,
        );
  try {
    const set = await createTileSet(await openTiff(path), path, options);
    return {
      ...set,
      async *read() {
        try {
          yield* set.read();
        } catch (error) {
          throw unreadable(error);
        }
      },
    };
  } catch (error) {
    throw unreadable(error);
  }
}

async function createTileSet(tiff: GeoTIFF, path: string, options: ImportOptions): Promise<TileSet> {
  const image = await tiff.getImage();
  const [width, height] = [image.getWidth(), image.getHeight()];
  const place = await readGeoreference(image, path);
  const outline = traceOutline(place, width, height);
  const imageZoom = nativeZoom(place, width, height);
  if (
    !Number.isFinite(imageZoom) ||
    !outline.every(({ lat, lon }) => Math.abs(lat) <= MAX_LATITUDE + 1e-6 && Number.isFinite(lon))
  ) {
    throw new Refusal(
      "invalid",
      `${path} reaches past 85.0511° of latitude, or its coordinates are not ${place.name} as it says.`,
    );
  }
  const finest = Math.max(0, Math.ceil(imageZoom - ZOOM_SLACK));
  const maxZoom = options.maxZoom ?? Math.max(options.minZoom ?? 0, Math.min(MAX_ZOOM, finest));
  const coarsest = Math.floor(imageZoom - Math.log2(Math.max(width, height) / SMALLEST_PIXELS));
  const minZoom = options.minZoom ?? Math.max(0, Math.min(maxZoom, coarsest));
  // Sampling skips pixels if the tiles are much coarser than the image, so such tiles are made by halving finer ones.
  const base = coveringBlock(outline, Math.max(maxZoom, Math.round(imageZoom), MIN_BASE_ZOOM));
  if (countOf([base]) > MAX_BASE_TILES) {
    throw new Refusal(
      "too_large",
      `${path} comes to ${countOf([base])} tiles at zoom ${base.z}; the most is ${MAX_BASE_TILES}. Split it.`,
    );
  }
  const raster = await openRaster(tiff, image, { ...options, path });
  const zooms = Array.from({ length: maxZoom - minZoom + 1 }, (_, index) => minZoom + index);
  return {
    description: `a GeoTIFF of ${width}×${height} pixels in ${place.name}`,
    count: countOf(zooms.map((zoom) => blockAt(base, zoom))),
    close() {
      raster.close();
      void tiff.close();
    },
    async *read() {
      const add = createPyramid(base, minZoom);
      for (const address of inImageOrder(base, place)) {
        const rgba = await warpTile(address, place, raster);
        for (const tile of add({ address, rgba: hasAlpha(rgba, (alpha) => alpha > 0) ? rgba : undefined })) {
          if (tile.address.z <= maxZoom) yield await encode(tile);
        }
      }
    },
  };
}

/** Its longitudes run on past 180° rather than jump. */
function traceOutline(place: Georeference, width: number, height: number): Point[] {
  const steps = Array.from({ length: STEPS_PER_SIDE + 1 }, (_, step) => step / STEPS_PER_SIDE);
  const points = [
    ...steps.map((part) => place.toPoint(part * width, 0)),
    ...steps.map((part) => place.toPoint(width, part * height)),
    ...steps.map((part) => place.toPoint((1 - part) * width, height)),
    ...steps.map((part) => place.toPoint(0, (1 - part) * height)),
  ];
  for (const [index, point] of points.entries()) {
    const previous = points[index - 1]?.lon ?? point.lon;
    point.lon = previous + wrapLongitude(point.lon - previous);
  }
  return points;
}

/** The zoom, with a fraction, whose pixels are as fine as the image's at its middle. */
function nativeZoom(place: Georeference, width: number, height: number): number {
  const middle = place.toPoint(width / 2, height / 2);
  const from = gridPlaceOf(middle, 0);
  const sides = [place.toPoint(width / 2 + 1, height / 2), place.toPoint(width / 2, height / 2 + 1)].map(
    ({ lat, lon }) => {
      const to = gridPlaceOf({ lat, lon: middle.lon + wrapLongitude(lon - middle.lon) }, 0);
      return Math.hypot(to.x - from.x, to.y - from.y);
    },
  );
  return -Math.log2(Math.min(...sides) * TILE_PIXELS);
}

function coveringBlock(outline: Point[], z: number): Block {
  const places = outline.map((point) => gridPlaceOf(point, z));
  const [xs, ys] = [places.map(({ x }) => x), places.map(({ y }) => y)];
  const [west, north] = [Math.floor(Math.min(...xs)), Math.max(0, Math.floor(Math.min(...ys)))];
  const columns = Math.min(2 ** z, Math.ceil(Math.max(...xs)) - west);
  return { z, west: wrapColumn(west, z), north, columns, rows: Math.min(2 ** z, Math.ceil(Math.max(...ys))) - north };
}

/** Down the image rather than down the map, so that a file in strips is decoded once however it is turned. */
function inImageOrder(base: Block, place: Georeference): TileAddress[] {
  const placed = Array.from(tilesOf(base), (address) => {
    const [column, row] = place.toPixel(centreOf(address));
    return { address, column, band: Math.floor(row / BAND_ROWS) };
  });
  return placed.sort((a, b) => a.band - b.band || a.column - b.column).map(({ address }) => address);
}

function hasAlpha(rgba: Uint8ClampedArray, test: (alpha: number) => boolean): boolean {
  for (let at = 3; at < rgba.length; at += 4) if (test(rgba[at] ?? 0)) return true;
  return false;
}

async function encode({ address, rgba }: RgbaTile): Promise<TileResult> {
  if (!rgba) return { kind: "blank" };
  const image = sharp(rgba, { raw: { width: TILE_PIXELS, height: TILE_PIXELS, channels: 4 } });
  const encoded = hasAlpha(rgba, (alpha) => alpha < 255)
    ? image.png()
    : image.removeAlpha().jpeg({ quality: JPEG_QUALITY });
  return { kind: "tile", address, bytes: await encoded.toBuffer() };
}
