import type { default as createSharp, Sharp } from "sharp";
import { TILE_PIXELS } from "#domain/maps/mercator.js";
import type { ImageType, TileImage } from "#domain/maps/tiles.js";
import { imageTypeOf } from "#infra/input/image-type.js";

export const MAX_TILE_BYTES = 4 * 2 ** 20;
const MAX_TILE_PIXELS = 1024;
const MIN_TILE_PIXELS = 64;
/** Stands where there is no imagery, in an image that cannot be transparent. */
export const NO_DATA_GREY = 128;
export const JPEG_QUALITY = 90;

export type Inspected = Pick<TileImage, "imageType" | "sizePixels" | "isPartial"> & { isBlank: boolean };

export async function loadSharp(): Promise<typeof createSharp> {
  return (await import("sharp")).default;
}

export const NO_IMAGE = "not a JPEG, PNG or WebP image";

/** Decodes all of it, since a file that was cut off has a sound header. A flaw completes "it is …". */
export async function inspectTile(bytes: Buffer): Promise<Inspected | { flaw: string }> {
  const imageType = imageTypeOf(bytes);
  if (!imageType) return { flaw: NO_IMAGE };
  if (bytes.length > MAX_TILE_BYTES) return { flaw: `a file of more than ${MAX_TILE_BYTES} bytes` };
  const image = (await loadSharp())(bytes);
  try {
    const { width, height, hasAlpha } = await image.metadata();
    if (width !== height || width > MAX_TILE_PIXELS || width < MIN_TILE_PIXELS) {
      return {
        flaw: `an image of ${width}×${height} pixels, not a square of ${MIN_TILE_PIXELS} to ${MAX_TILE_PIXELS}`,
      };
    }
    const pixels = await (hasAlpha ? image.toColourspace("srgb").extractChannel("alpha") : image).raw().toBuffer();
    const isAll = (alpha: number): boolean => pixels.equals(Buffer.alloc(pixels.length, alpha));
    return { imageType, sizePixels: width, isPartial: hasAlpha && !isAll(255), isBlank: hasAlpha && isAll(0) };
  } catch {
    return { flaw: "a damaged image" };
  }
}

/** A PNG of the upper image's size. */
export async function layOver(upper: Buffer, lower: Buffer, sizePixels: number): Promise<Buffer> {
  const sharp = await loadSharp();
  return sharp(lower)
    .resize(sizePixels, sizePixels)
    .toColourspace("srgb")
    .composite([{ input: upper }])
    .png()
    .toBuffer();
}

async function opaque(bytes: Buffer): Promise<Sharp> {
  const background = { r: NO_DATA_GREY, g: NO_DATA_GREY, b: NO_DATA_GREY };
  return (await loadSharp())(bytes).flatten({ background }).toColourspace("srgb");
}

/** Opaque, and of the usual size. */
export async function standard(bytes: Buffer): Promise<Sharp> {
  return (await opaque(bytes)).resize(TILE_PIXELS, TILE_PIXELS);
}

export async function convert(bytes: Buffer, to: ImageType): Promise<Buffer> {
  if (imageTypeOf(bytes) === to) return bytes;
  if (to === "jpg") return (await opaque(bytes)).jpeg({ quality: JPEG_QUALITY }).toBuffer();
  return (await loadSharp())(bytes).toFormat(to).toBuffer();
}
