// Opens a user's photo as GDAL would show it. Loads sharp.
import { open } from "node:fs/promises";
import sharp, { type Metadata, type Sharp, type SharpOptions } from "sharp";

export type ImageSource = string | Buffer;

export interface OpenPhoto {
  /** As stored, and once it is turned upright. */
  width: number;
  height: number;
  upright: { width: number; height: number };
  format: string;
  /** Undefined for a TIFF that sharp cannot read. */
  metadata?: Metadata;
  /** It has 8 bits, in colour, and can be passed on as it is. */
  isPlain: boolean;
  /** Upright, as three channels of sRGB. More than 8 bits are stretched over the range that the photo uses. */
  decode(options?: SharpOptions): Promise<Sharp>;
}

const SAMPLE_PIXELS = 512;

/** Reads only the header. `name` is for refusals. */
export async function openPhoto(source: ImageSource, name: string): Promise<OpenPhoto> {
  const scientific =
    (await isTiff(source)) && (await (await import("./scientific-tiff.js")).openScientificTiff(source, name));
  if (scientific) {
    const { width, height } = scientific;
    const raw = { width, height, channels: 4 } as const;
    const decode = async (): Promise<Sharp> =>
      sharp(await scientific.read(), { raw, limitInputPixels: false }).removeAlpha();
    return { width, height, upright: { width, height }, format: "tiff", isPlain: false, decode };
  }
  const metadata = await sharp(source, { limitInputPixels: false, failOn: "none" }).metadata();
  const { width, height, autoOrient, format, space, depth, icc } = metadata;
  // Applying sRGB's own profile changes nothing, and takes as long as the decoding.
  const words = icc?.toString("latin1").replaceAll("\0", "") ?? "";
  const ignoreIcc = space === "srgb" && /sRGB IEC61966-2[.-]1/.test(words) && !/linear/i.test(words);
  return {
    ...{ width, height, upright: autoOrient, format, metadata, isPlain: space === "srgb" },
    async decode(options) {
      const image = sharp(source, {
        autoOrient: true,
        limitInputPixels: width * height,
        ignoreIcc,
        ...options,
      }).removeAlpha();
      return (depth === "ushort" ? await stretched(image) : image).toColourspace("srgb");
    },
  };
}

async function stretched(image: Sharp): Promise<Sharp> {
  const { rangeOf } = await import("./colours.js");
  const sample = await image
    .clone()
    .resize(SAMPLE_PIXELS, SAMPLE_PIXELS, { fit: "inside", kernel: "nearest", withoutEnlargement: true })
    .toColourspace("rgb16")
    .raw({ depth: "ushort" })
    .toBuffer();
  const { least, most } = rangeOf(new Uint16Array(new Uint8Array(sample).buffer), 16);
  const gain = 65_535 / (most - least || 1);
  return image.pipelineColourspace("rgb16").linear(gain, -least * gain);
}

export async function isTiff(source: ImageSource): Promise<boolean> {
  let start = source;
  if (typeof start === "string") {
    const file = await open(start);
    start = (await file.read(Buffer.alloc(4)).finally(() => file.close())).buffer;
  }
  return /^(49492[ab]00|4d4d002[ab])/.test(start.toString("hex", 0, 4));
}
