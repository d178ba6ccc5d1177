import type { GeoTIFFImage, TypedArray } from "geotiff";
import { Refusal } from "#domain/decision.js";

const PHOTOMETRIC = { whiteIsZero: 0, grey: 1, rgb: 2, palette: 3, yCbCr: 6 } as const;
const EXTRA_SAMPLE = { premultipliedAlpha: 1, alpha: 2 } as const;
const SAMPLE_PIXELS = 128;
const SAMPLE_PLACES = [0.1, 0.3, 0.5, 0.7, 0.9];
/** The share of values that is clipped at each end when they are stretched to 8 bits. */
const CLIPPED = 0.001;

/** Turns interleaved samples into 8-bit RGBA that is not premultiplied. */
export type RgbaConverter = (samples: TypedArray) => Uint8ClampedArray;

export interface ColourOptions {
  /** The value that stands for no data in every band, in place of the file's own. */
  noData?: number;
  /** Whether a band that is tagged as alpha is that. By default its values decide. */
  alpha?: "use" | "ignore";
  warn?(text: string): void;
}

/** The bands that GDAL's metadata calls red, green and blue, if it names all three. */
export async function namedColourBands(image: GeoTIFFImage): Promise<number[] | undefined> {
  const names: string[] = [];
  for (let band = 0; band < image.getSamplesPerPixel(); band++)
    names.push(String((await image.getGDALMetadata(band))?.COLORINTERP ?? "").toLowerCase());
  const bands = ["red", "green", "blue"].map((colour) => names.indexOf(colour));
  return bands.includes(-1) ? undefined : bands;
}

export async function createRgbaConverter(
  image: GeoTIFFImage,
  path: string,
  options: ColourOptions,
): Promise<RgbaConverter> {
  const { fileDirectory } = image;
  const photometric = Number((await fileDirectory.loadValue("PhotometricInterpretation")) ?? PHOTOMETRIC.grey);
  if (!Object.values<number>(PHOTOMETRIC).includes(photometric)) {
    throw new Refusal("invalid", `${path} is not in RGB, YCbCr, grey or a palette. Convert it to RGB first.`);
  }
  const bands = image.getSamplesPerPixel();
  const extras = Array.from<number>(
    [(await fileDirectory.loadValue("ExtraSamples")) ?? []].flatMap((one) =>
      typeof one === "number" ? one : [...one],
    ),
  );
  const alphaExtra = extras.findIndex(
    (kind) => kind === EXTRA_SAMPLE.alpha || kind === EXTRA_SAMPLE.premultipliedAlpha,
  );
  const named = await namedColourBands(image);
  const extraBand = bands - extras.length + alphaExtra;
  const taggedAlpha = alphaExtra < 0 || named?.includes(extraBand) ? -1 : extraBand;
  const isPremultiplied = taggedAlpha >= 0 && extras[alphaExtra] === EXTRA_SAMPLE.premultipliedAlpha;
  // Colour of more than 8 bits is often filed as grey with further bands.
  const [red = 0, green = 0, blue = 0] = named ?? (bands - (taggedAlpha < 0 ? 0 : 1) >= 3 ? [0, 1, 2] : []);
  const colours = [red, green, blue];
  const bits = image.getBitsPerSample();
  const declared = options.noData ?? image.getGDALNoData() ?? Number.NaN;
  const noData = image.getSampleFormat() === 3 && bits === 32 ? Math.fround(declared) : declared;
  const palette = photometric === PHOTOMETRIC.palette ? await fileDirectory.loadValue("ColorMap") : undefined;

  const isDeep = bits > 8 && !palette;
  const patches = isDeep || taggedAlpha >= 0 ? await samplePatches(image) : [];
  const alphas =
    taggedAlpha < 0
      ? []
      : patches.flatMap((samples) => Array.from(samples).filter((_, at) => at % bands === taggedAlpha));
  const opaque = isDeep ? alphas.reduce((most, alpha) => Math.max(most, alpha), 1) : 2 ** bits - 1;
  // True alpha is partial only along edges. Where most of a band is, that band is a colour, as a rule near infrared.
  const countOf = (test: (alpha: number) => boolean): number => alphas.filter(test).length;
  const isColour =
    !isPremultiplied && countOf((alpha) => alpha > 0 && alpha < opaque) > countOf((alpha) => alpha === opaque);
  if (isColour && !options.alpha)
    options.warn?.(
      `Band ${taggedAlpha + 1} of ${path} is tagged as alpha, but is mostly neither clear nor opaque. It is taken for near infrared, and ignored.`,
    );
  const alphaBand = (options.alpha ? options.alpha === "ignore" : isColour) ? -1 : taggedAlpha;

  const isEmpty = (samples: TypedArray, at: number): boolean =>
    Number.isNaN(samples[at + red]) ||
    (alphaBand >= 0 && samples[at + alphaBand] === 0) ||
    (samples[at + red] === noData && samples[at + green] === noData && samples[at + blue] === noData);
  const values: number[] = [];
  for (const samples of isDeep ? patches : []) {
    for (let at = 0; at < samples.length; at += bands)
      if (!isEmpty(samples, at)) values.push(...colours.map((band) => samples[at + band] ?? 0));
  }
  const { least, most } = rangeOf(values, bits);
  const gain = 255 / (most - least || 1);

  return (samples) => {
    const rgba = new Uint8ClampedArray((samples.length / bands) * 4);
    if (photometric === PHOTOMETRIC.yCbCr) toRgb(samples, bands);
    for (let at = 0, to = 0; at < samples.length; at += bands, to += 4) {
      if (isEmpty(samples, at)) continue;
      const alpha = alphaBand < 0 ? 1 : (samples[at + alphaBand] ?? 0) / opaque;
      for (let channel = 0; channel < 3; channel++) {
        const value = samples[at + (colours[channel] as number)] ?? 0;
        const level = palette ? (palette[value + (channel * palette.length) / 3] ?? 0) / 257 : (value - least) * gain;
        rgba[to + channel] =
          photometric === PHOTOMETRIC.whiteIsZero ? 255 - level : isPremultiplied ? level / alpha : level;
      }
      rgba[to + 3] = alpha * 255;
    }
    return rgba;
  };
}

/** JPEG's full-range YCbCr, in place. */
function toRgb(samples: TypedArray, bands: number): void {
  const clamped = new Uint8ClampedArray(samples.buffer, samples.byteOffset, samples.length);
  for (let at = 0; at < clamped.length; at += bands) {
    const luma = clamped[at] ?? 0;
    const blue = (clamped[at + 1] ?? 0) - 128;
    const red = (clamped[at + 2] ?? 0) - 128;
    clamped[at] = luma + 1.402 * red;
    clamped[at + 1] = luma - 0.344136 * blue - 0.714136 * red;
    clamped[at + 2] = luma + 1.772 * blue;
  }
}

/** From all over the image, interleaved. */
async function samplePatches(image: GeoTIFFImage): Promise<TypedArray[]> {
  const [width, height] = [image.getWidth(), image.getHeight()];
  const patches: TypedArray[] = [];
  for (const down of SAMPLE_PLACES) {
    for (const across of SAMPLE_PLACES) {
      const [left = 0, top = 0] = [across * width, down * height].map((middle) =>
        Math.max(0, Math.floor(middle - SAMPLE_PIXELS / 2)),
      );
      const window = [left, top, Math.min(width, left + SAMPLE_PIXELS), Math.min(height, top + SAMPLE_PIXELS)];
      patches.push(await image.readRasters({ window, interleave: true }));
    }
  }
  return patches;
}

/** An image of more than 8 bits seldom uses its type's whole range. With no values, it is the whole range. */
export function rangeOf(values: ArrayLike<number>, bits: number): { least: number; most: number } {
  const sorted = Float64Array.from(values).sort();
  const cut = Math.floor(sorted.length * CLIPPED);
  const [least = 0, most = 2 ** bits - 1] = [sorted[cut], sorted.at(-1 - cut)];
  return { least: least < most ? least : Math.min(0, least), most };
}
