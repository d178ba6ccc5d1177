// Searches a georeferenced TIFF of any size. Only a few of its tiles are ever in memory.
import sharp from "sharp";
import { Refusal } from "#domain/decision.js";
import type { Box, Corner, Rectangle, Size } from "#domain/detection/boxes.js";
import { catalogueOf } from "#domain/detection/classes.js";
import { DEFAULT_CONFIG, type DetectionConfig } from "#domain/detection/config.js";
import { type Detection, detectionsOf, rectangleOf, sizeFilter } from "#domain/detection/detections.js";
import { joinAcrossSeams, type TileBoxes } from "#domain/detection/seams.js";
import { tilesOf } from "#domain/detection/tiles.js";
import { distance, planeAround } from "#domain/flights/plane.js";
import type { Point } from "#domain/maps/point.js";
import { type Georeference, isGeoreferenced, readGeoreference } from "#infra/images/georeference.js";
import { openRaster, openTiff, type Raster } from "#infra/images/raster.js";
import { workAhead } from "#infra/process/parallel.js";
import { type Detector, MAX_IN_FLIGHT, type Serving } from "../inference/runner.js";
import { unreadable } from "./images.js";

const [MAX_TILES, MAX_BOXES] = [1_000_000, 500_000];
const MAX_TILE_PIXELS = 4096;
/** Tiles of one row are read together, up to so many pixels, since a file in strips is decoded across its whole width. */
const BAND_PIXELS = 2 ** 24;

export interface MappedDetection extends Detection, Point {
  /** The longer side of its box, on the ground. */
  sizeMeters: number;
}

export interface OrthomosaicSearch {
  runner: Detector;
  config: DetectionConfig;
  hasForms: boolean;
  signal: AbortSignal;
  onProgress(done: number, tiles: number): void;
  warn(text: string): void;
}

/** For a TIFF. One that cannot be read is not. */
export async function isOrthomosaic(path: string): Promise<boolean> {
  const tiff = await openTiff(path).catch(() => undefined);
  if (!tiff) return false;
  return tiff
    .getImage()
    .then(isGeoreferenced)
    .catch(() => false)
    .finally(() => tiff.close());
}

/** Undefined for a TIFF that does not say where it lies, or not in a way that can be read, which is then a plain photo. */
export async function searchOrthomosaic(
  path: string,
  search: OrthomosaicSearch,
): Promise<(Size & { detections: MappedDetection[] }) | undefined> {
  const tiff = await openTiff(path).catch(unreadable(path));
  try {
    const image = await tiff.getImage().catch(unreadable(path));
    if (!(await isGeoreferenced(image))) return undefined;
    const place = await readGeoreference(image, path).catch((error: Refusal) =>
      search.warn(`${error.message} It is searched as a plain photo.`),
    );
    if (!place) return undefined;
    const size = { width: image.getWidth(), height: image.getHeight() };
    const raster = await openRaster(tiff, image, { path, warn: search.warn, isReadOnce: true });
    return { ...size, detections: await searchTiles({ path, raster, place, size }, search).finally(raster.close) };
  } finally {
    await tiff.close();
  }
}

interface Orthomosaic {
  path: string;
  raster: Raster;
  place: Georeference;
  size: Size;
}

async function searchTiles(
  { path, raster, place, size }: Orthomosaic,
  search: OrthomosaicSearch,
): Promise<MappedDetection[]> {
  const { runner, config, signal } = search;
  const { model } = runner.serving as Serving;
  const metersBetween = (a: Corner, b: Corner): number =>
    distance(planeAround(place.toPoint(...a)).at(place.toPoint(...b)), [0, 0]);
  const [x, y] = [size.width / 2, size.height / 2];
  const pixelMeters = Math.sqrt(metersBetween([x, y], [x + 1, y]) * metersBetween([x, y], [x, y + 1]));
  if (!(pixelMeters > 0 && pixelMeters < Infinity))
    throw new Refusal("invalid", `The coordinates of ${path} are not ${place.name} as it says.`);
  const inputSide = Math.max(model.inputWidth, model.inputHeight);
  const byMeters = Math.round(config.tileMeters / pixelMeters);
  // Unless the user says so, no tile is enlarged, which would add work and no detail.
  const usual =
    config.tileMeters === DEFAULT_CONFIG.tileMeters
      ? Math.min(MAX_TILE_PIXELS, Math.max(inputSide, byMeters))
      : byMeters;
  const tiling = {
    ...config,
    tilePixels: config.tilePixels ?? usual,
    altitude: pixelMeters * size.width,
    focalLength: 1,
    sensorWidth: 1,
  };
  if (Math.min(tiling.tilePixels, size.width) * Math.min(tiling.tilePixels, size.height) > 4 * BAND_PIXELS)
    throw new Refusal(
      "too_large",
      `Tiles of ${tiling.tilePixels} pixels are too large for ${path}; the most is ${2 * MAX_TILE_PIXELS}.`,
    );
  const tiles = tilesOf(size, tiling, MAX_TILES);
  const whole = { ...DEFAULT_CONFIG, ...pickRules(config) };
  const seen: TileBoxes[] = [];
  let [done, boxCount] = [0, 0];

  /** With no image if the tile shows nothing. */
  async function* cutTiles(): AsyncGenerator<{ tile: Rectangle; image?: Buffer }> {
    for (const band of bandsOf(tiles)) {
      const [{ left, top, bottom }, { right }] = [band[0], band.at(-1)] as [Rectangle, Rectangle];
      const raw = { width: right - left, height: bottom - top, channels: 4 } as const;
      const pixels = await raster.read({ left, top, ...raw }).catch(unreadable(path));
      for (const tile of band) {
        const own = { left: tile.left - left, top: 0, width: tile.right - tile.left, height: raw.height };
        const cut = (): Promise<Buffer> =>
          sharp(pixels, { raw, limitInputPixels: false })
            .extract(own)
            .removeAlpha()
            .resize(inputSide, inputSide, { fit: "inside", kernel: "linear", withoutEnlargement: true })
            .png({ compressionLevel: 0 })
            .toBuffer();
        yield { tile, image: isShown(pixels, raw.width, own) ? await cut() : undefined };
      }
    }
  }

  const looks = workAhead(cutTiles(), MAX_IN_FLIGHT, async ({ tile, image }) => ({
    tile,
    found: image && (await runner.detect({ image, name: path, config: whole }, signal)),
  }));
  for await (const { tile, found } of looks) {
    if (found) seen.push({ tile, boxes: found.detections.map((one) => boxOf(one, tile)) });
    boxCount += found?.detections.length ?? 0;
    if (boxCount > MAX_BOXES)
      throw new Refusal("too_large", `${path} has over ${MAX_BOXES} boxes. Raise probabilityThreshold.`);
    search.onProgress(++done, tiles.length);
  }

  const catalogue = catalogueOf(model.classes, search.hasForms);
  const fits = sizeFilter(size, tiling, catalogue);
  const boxes = joinAcrossSeams(seen, size, { ...config, familyOf: catalogue.familyOf }, fits);
  return detectionsOf(boxes, size, catalogue, Infinity).map((one) => ({
    ...one,
    ...place.toPoint(one.centerX * size.width, one.centerY * size.height),
    sizeMeters: Number((pixelMeters * Math.max(one.width * size.width, one.height * size.height)).toFixed(2)),
  }));
}

function pickRules({
  probabilityThreshold,
  overlapThreshold,
  overlapMeasure,
}: DetectionConfig): Partial<DetectionConfig> {
  return { probabilityThreshold, overlapThreshold, overlapMeasure };
}

function bandsOf(tiles: Rectangle[]): Rectangle[][] {
  const bands: Rectangle[][] = [];
  for (const tile of tiles) {
    const [first] = bands.at(-1) ?? [];
    if (first?.top === tile.top && (tile.right - first.left) * (tile.bottom - tile.top) <= BAND_PIXELS)
      bands.at(-1)?.push(tile);
    else bands.push([tile]);
  }
  return bands;
}

/** Whether any pixel of these columns is opaque. */
function isShown(
  rgba: Uint8ClampedArray,
  lineWidth: number,
  { left, width, height }: { left: number } & Size,
): boolean {
  for (let y = 0; y < height; y++)
    for (let at = y * lineWidth + left, end = at + width; at < end; at++) if (rgba[4 * at + 3]) return true;
  return false;
}

/** From shares of a tile to the pixels of the whole. */
function boxOf(detection: Detection, tile: Rectangle): Box {
  const size = { width: tile.right - tile.left, height: tile.bottom - tile.top };
  const { left, top, right, bottom } = rectangleOf(detection, size);
  return {
    ...{ left: tile.left + left, top: tile.top + top, right: tile.left + right, bottom: tile.top + bottom },
    classNum: detection.classNum,
    score: detection.confidence,
    corners: detection.corners?.map(([x, y]) => [tile.left + x * size.width, tile.top + y * size.height]),
  };
}
