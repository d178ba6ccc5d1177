import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { inflateSync } from "node:zlib";
import { addDecoder, BaseDecoder, fromArrayBuffer, fromFile, type GeoTIFF, type GeoTIFFImage } from "geotiff";
import { LRUCache } from "lru-cache";
import sharp from "sharp";
import { Refusal } from "#domain/decision.js";
import { type ColourOptions, createRgbaConverter } from "./colours.js";

const CACHE_BYTES = 192 * 2 ** 20;
const CHUNK_PIXELS = 2 ** 18;
const MAX_BLOCK_PIXELS = 2 ** 25;
const MASK_SUBFILE = 4;
const [JPEG, WEBP] = [7, 50_001];
const DEFLATE = [8, 32_946];
/** None, LZW, PackBits, LERC and ZSTD, and those above. */
const COMPRESSIONS = [1, 5, 32_773, 34_887, 50_000, JPEG, WEBP, ...DEFLATE];
const OTHER_COMPRESSIONS: Readonly<Record<number, string>> = {
  6: "old-style JPEG",
  34712: "JPEG 2000",
  34925: "LZMA",
  50002: "JPEG XL",
  52546: "JPEG XL",
};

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

// Several times as fast as the library's own, which is written in JavaScript.
class DeflateDecoder extends BaseDecoder {
  override decodeBlock(block: ArrayBufferLike): ArrayBufferLike {
    return new Uint8Array(inflateSync(new Uint8Array(block), { maxOutputLength: 2 ** 30, chunkSize: 2 ** 17 })).buffer;
  }
}
addDecoder(DEFLATE, async () => DeflateDecoder);

export async function openTiff(source: string | Buffer): Promise<GeoTIFF> {
  const tiff = await (typeof source === "string" ? fromFile(source) : fromArrayBuffer(new Uint8Array(source).buffer));
  // Lists that the library reads later are taken for little-endian, whatever the file is.
  tiff.parser.eager = true;
  return tiff;
}

export interface RasterOptions extends ColourOptions {
  /** The file's path, or if it is in memory, its name and size. */
  path: string;
  sizeBytes?: number;
  /** Each part will be read about once, so nothing is kept, and no more is converted than is asked for. */
  isReadOnce?: boolean;
}

/** Decodes the image in chunks of whole blocks, and keeps the latest. */
export async function openRaster(tiff: GeoTIFF, image: GeoTIFFImage, options: RasterOptions): Promise<Raster> {
  const { path, sizeBytes, isReadOnce } = options;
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
  const maskFile = sizeBytes === undefined && existsSync(maskPath) ? await openTiff(maskPath) : undefined;
  const mask = await (maskFile ? maskFile.getImage() : findMask(tiff, image));
  await requireReadable(image, path, sizeBytes);
  mendPackedSamples(image);
  if (mask) await requireReadable(mask, maskFile ? maskPath : path, sizeBytes);
  const toRgba = await createRgbaConverter(image, path, options);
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
    if (!isReadOnce) chunks.set(`${left} ${top}`, rgba);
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
        for (let start = left - (left % chunkWidth); start < right; start += chunkWidth) {
          const x0 = isReadOnce ? Math.max(left, start) : start;
          const [x1, y1] = [
            Math.min(isReadOnce ? right : width, start + chunkWidth),
            Math.min(height, y0 + chunkHeight),
          ];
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

/**
 * The library unpacks samples of 12 bits and the like into whole bytes, in this machine's order, but then looks for a
 * pixel's bands where they lay before, and in the file's order.
 */
function mendPackedSamples(image: GeoTIFFImage): void {
  if (image.getBitsPerSample() % 8 === 0) return;
  const readerOf = image.getReaderForSample.bind(image);
  const [size, isInterleaved] = [image.getSampleByteSize(0), image.planarConfiguration === 1];
  const pixelBytes = isInterleaved ? image.getBytesPerPixel() : size;
  image.getReaderForSample = (band) => {
    const [read, within] = [readerOf(band), isInterleaved ? band * size : 0];
    return function (offset) {
      return read.call(this, offset - (offset % pixelBytes) + within, true);
    };
  };
}

/** Refuses what the library would misread in silence, or fail on with no word of why. */
async function requireReadable(image: GeoTIFFImage, path: string, sizeBytes?: number): Promise<void> {
  const { fileDirectory, isTiled, littleEndian } = image;
  const [bits, format] = [image.getBitsPerSample(), image.getSampleFormat()];
  const compression = Number((await fileDirectory.loadValue("Compression")) ?? 1);
  const isKnownType =
    format === 1 ? bits <= 16 || bits === 32 : ({ 2: [8, 16, 32], 3: [16, 32, 64] }[format]?.includes(bits) ?? false);
  const obstacle = [
    !COMPRESSIONS.includes(compression) &&
      `is compressed with ${OTHER_COMPRESSIONS[compression] ?? `method ${compression}`}`,
    (!isKnownType || (compression === JPEG && bits !== 8)) && `has samples of ${bits} bits of an unusual kind`,
    !littleEndian &&
      bits > 8 &&
      Number(await fileDirectory.loadValue("Predictor")) > 1 &&
      "is big-endian and has a predictor",
  ].find(Boolean);
  if (obstacle)
    throw new Refusal(
      "invalid",
      `${path} ${obstacle}, which cannot be read. Rewrite it with gdal_translate -co COMPRESS=DEFLATE.`,
    );
  const offsets = (await fileDirectory.loadValue(isTiled ? "TileOffsets" : "StripOffsets")) ?? [];
  const counts = (await fileDirectory.loadValue(isTiled ? "TileByteCounts" : "StripByteCounts")) ?? [];
  const size = sizeBytes ?? (await stat(path)).size;
  for (let index = 0; index < offsets.length; index++) {
    // Past the end of a file it reads zeros, which would pass for black ground.
    if (Number(offsets[index]) + Number(counts[index]) > size)
      throw new Refusal("invalid", `${path} is cut off: it ends at byte ${size}, before its last pixels.`);
  }
}
