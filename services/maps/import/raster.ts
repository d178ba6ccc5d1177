import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { addDecoder, BaseDecoder, fromFile, type GeoTIFF, type GeoTIFFImage } from "geotiff";
import { LRUCache } from "lru-cache";
import sharp from "sharp";
import { Refusal } from "#domain/decision.js";
import { createRgbaConverter } from "./colours.js";

const CACHE_BYTES = 192 * 2 ** 20;
const CHUNK_PIXELS = 2 ** 18;
const MAX_BLOCK_PIXELS = 2 ** 25;
const MASK_SUBFILE = 4;
const WEBP = 50_001;

/** A rectangle of an image's pixels. */
export interface Window {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Raster {
  /** RGBA. What lies outside the image is transparent. */
  read(window: Window): Promise<Uint8ClampedArray>;
  close(): void;
}

// The library's own WebP decoder needs a browser.
class WebpDecoder extends BaseDecoder {
  override async decodeBlock(block: ArrayBufferLike): Promise<ArrayBufferLike> {
    const image = sharp(Buffer.from(block));
    const hasAlpha = (this.parameters.bitsPerSample as ArrayLike<number>).length === 4;
    return new Uint8Array(await (hasAlpha ? image.ensureAlpha() : image).raw().toBuffer()).buffer;
  }
}
addDecoder(WEBP, async () => WebpDecoder);

export async function openTiff(path: string): Promise<GeoTIFF> {
  const tiff = await fromFile(path);
  // Lists that the library reads later are taken for little-endian, whatever the file is.
  tiff.parser.eager = true;
  return tiff;
}

/** Decodes the image in chunks of whole blocks, and keeps the latest. */
export async function openRaster(tiff: GeoTIFF, image: GeoTIFFImage, path: string, noData?: number): Promise<Raster> {
  const [width, height, blockWidth, blockHeight] = [
    image.getWidth(),
    image.getHeight(),
    image.getTileWidth(),
    image.getTileHeight(),
  ];
  if (blockWidth * blockHeight > MAX_BLOCK_PIXELS) {
    const advice = "Run gdal_translate -co TILED=YES on it first.";
    throw new Refusal(
      "too_large",
      `${path} is stored in blocks of ${blockWidth}×${blockHeight} pixels; the most is ${MAX_BLOCK_PIXELS}. ${advice}`,
    );
  }
  const maskPath = `${path}.msk`;
  const maskFile = existsSync(maskPath) ? await openTiff(maskPath) : undefined;
  const mask = await (maskFile ? maskFile.getImage() : findMask(tiff, image));
  await requireReadable(image, path);
  if (mask) await requireReadable(mask, maskFile ? maskPath : path);
  const toRgba = await createRgbaConverter(image, path, noData);
  const chunkWidth = blockWidth * Math.ceil(Math.sqrt(CHUNK_PIXELS) / blockWidth);
  const chunkHeight = blockHeight * Math.ceil(CHUNK_PIXELS / chunkWidth / blockHeight);
  const chunks = new LRUCache<string, Uint8ClampedArray>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }) => length,
  });

  async function chunkAt(left: number, top: number, right: number, bottom: number): Promise<Uint8ClampedArray> {
    const known = chunks.get(`${left} ${top}`);
    if (known) return known;
    const window = [left, top, right, bottom];
    const rgba = toRgba(await image.readRasters({ window, interleave: true }));
    const shown = (await mask?.readRasters({ window, samples: [0], interleave: true })) ?? [];
    for (let at = 0; at < shown.length; at++) if (!shown[at]) rgba[at * 4 + 3] = 0;
    chunks.set(`${left} ${top}`, rgba);
    return rgba;
  }

  return {
    close: () => void maskFile?.close(),
    async read(window) {
      const rgba = new Uint8ClampedArray(window.width * window.height * 4);
      const [left, top] = [Math.max(0, window.left), Math.max(0, window.top)];
      const [right, bottom] = [
        Math.min(width, window.left + window.width),
        Math.min(height, window.top + window.height),
      ];
      if (left >= right || top >= bottom) return rgba;
      for (let y0 = top - (top % chunkHeight); y0 < bottom; y0 += chunkHeight) {
        for (let x0 = left - (left % chunkWidth); x0 < right; x0 += chunkWidth) {
          const [x1, y1] = [Math.min(width, x0 + chunkWidth), Math.min(height, y0 + chunkHeight)];
          const chunk = await chunkAt(x0, y0, x1, y1);
          const [from, to] = [Math.max(left, x0), Math.min(right, x1)];
          for (let y = Math.max(top, y0); y < Math.min(bottom, y1); y++) {
            const line = (y - y0) * (x1 - x0) - x0;
            rgba.set(
              chunk.subarray((line + from) * 4, (line + to) * 4),
              ((y - window.top) * window.width + from - window.left) * 4,
            );
          }
        }
      }
      return rgba;
    },
  };
}

/** JPEG has no alpha, so GDAL stores transparency as a one-bit mask in the same file. */
async function findMask(tiff: GeoTIFF, image: GeoTIFFImage): Promise<GeoTIFFImage | undefined> {
  for (let index = 1; index < (await tiff.getImageCount()); index++) {
    const other = await tiff.getImage(index);
    const isMask = Number(await other.fileDirectory.loadValue("NewSubfileType")) & MASK_SUBFILE;
    if (isMask && other.getWidth() === image.getWidth() && other.getHeight() === image.getHeight()) return other;
  }
  return undefined;
}

/** Refuses what the library would misread in silence. */
async function requireReadable(image: GeoTIFFImage, path: string): Promise<void> {
  const { fileDirectory, isTiled, littleEndian } = image;
  if (!littleEndian && image.getBitsPerSample() > 8 && Number(await fileDirectory.loadValue("Predictor")) > 1) {
    throw new Error("it is big-endian and has a predictor");
  }
  const offsets = (await fileDirectory.loadValue(isTiled ? "TileOffsets" : "StripOffsets")) ?? [];
  const counts = (await fileDirectory.loadValue(isTiled ? "TileByteCounts" : "StripByteCounts")) ?? [];
  const { size } = await stat(path);
  for (let index = 0; index < offsets.length; index++) {
    // Past the end of a file it reads zeros, which would pass for black ground.
    if (Number(offsets[index]) + Number(counts[index]) > size)
      throw new Refusal("invalid", `${path} is cut off: it ends at byte ${size}, before its last pixels.`);
  }
}
