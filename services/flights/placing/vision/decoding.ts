import sharp, { type Sharp } from "sharp";

sharp.cache(false);
sharp.concurrency(1);

/** Upright, in sRGB, and no fussier about small faults than a viewer is. */
export function decode(bytes: Buffer): Sharp {
  return sharp(bytes, { failOn: "truncated", limitInputPixels: 2 ** 27 })
    .rotate()
    .toColourspace("srgb");
}

/** Never 0, which stands for a pixel that is not known. */
export function greyOf(pixels: Uint8Array, offset: number): number {
  return Math.max(
    1,
    (77 * (pixels[offset] as number) + 150 * (pixels[offset + 1] as number) + 29 * (pixels[offset + 2] as number)) >> 8,
  );
}
