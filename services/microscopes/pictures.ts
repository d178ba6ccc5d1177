// The previews that EPU writes beside its images.
import type { Sharp } from "sharp";
import { Refusal } from "#domain/decision.js";
import { CONTENT_TYPES, imageTypeOf } from "#infra/input/image-type.js";

export const MAX_PICTURE_BYTES = 16 * 2 ** 20;
export const MAX_PICTURE_PIXELS = 25_000_000;

/** Its centre and size, in the pixels of the image that the picture previews. */
export type Window = Record<"x" | "y" | "w" | "h", number>;

/** Undefined unless it is a JPEG or a PNG. */
export function contentTypeOf(bytes: Buffer): string | undefined {
  const type = imageTypeOf(bytes);
  return type && type !== "webp" ? CONTENT_TYPES[type] : undefined;
}

async function open(bytes: Buffer): Promise<Sharp> {
  return (await import("sharp")).default(bytes, { limitInputPixels: MAX_PICTURE_PIXELS });
}

/** Decodes all of it, since a file that was cut off has a sound header. */
export async function checkPicture(bytes: Buffer): Promise<void> {
  if (!contentTypeOf(bytes)) throw new Refusal("invalid", "The body is no JPEG or PNG picture.");
  await (await open(bytes)).stats().catch(() => {
    throw new Refusal("invalid", `The picture is damaged or cut off, or has more than ${MAX_PICTURE_PIXELS} pixels.`);
  });
}

/** `fullWidth` is that of the image that it previews, where that is known. What lies outside the picture is left out. */
export async function asPng(bytes: Buffer, window?: Window, fullWidth?: number): Promise<Buffer> {
  const picture = await open(bytes);
  if (!window) return contentTypeOf(bytes) === "image/png" ? bytes : picture.png().toBuffer();
  const { width, height } = await picture.metadata();
  const scale = width / (fullWidth || width);
  const span = (centre: number, size: number, most: number): [number, number] => [
    Math.max(0, Math.floor((centre - size / 2) * scale)),
    Math.min(most, Math.ceil((centre + size / 2) * scale)),
  ];
  const [[left, right], [top, bottom]] = [span(window.x, window.w, width), span(window.y, window.h, height)];
  if (right <= left || bottom <= top) throw new Refusal("invalid", "x, y, w and h lie outside the picture.");
  return picture
    .extract({ left, top, width: right - left, height: bottom - top })
    .png()
    .toBuffer();
}
