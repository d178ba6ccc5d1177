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

export async function createRgbaConverter(
  image: GeoTIFFImage,
  path: string,
  givenNoData?: number,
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
  const alphaBand = alphaExtra < 0 ? -1 : bands - extras.length + alphaExtra;
  const isPremultiplied = extras[alphaExtra] === EXTRA_SAMPLE.premultipliedAlpha;
  // Colour of more than 8 bits is often filed as grey with further bands.
  const step = bands - (alphaBand < 0 ? 0 : 1) >= 3 ? 1 : 0;
  const bits = image.getBitsPerSample();
  const declared = givenNoData ?? image.getGDALNoData() ?? Number.NaN;
  const noData = image.getSampleFormat() === 3 && bits === 32 ? Math.fround(declared) : declared;
  const palette = photometric === PHOTOMETRIC.palette ? await fileDirectory.loadValue("ColorMap") : undefined;

  const isEmpty = (samples: TypedArray, at: number): boolean =>
    Number.isNaN(samples[at]) ||
    (alphaBand >= 0 && samples[at + alphaBand] === 0) ||
    (samples[at] === noData && samples[at + step] === noData && samples[at + 2 * step] === noData);
  const { least, most, opaque } =
    bits <= 8 || palette
      ? { least: 0, most: 2 ** bits - 1, opaque: 2 ** bits - 1 }
      : await sampleValueRange(image, step, alphaBand, isEmpty);
  const gain = 255 / (most - least || 1);

  return (samples) => {
    const rgba = new Uint8ClampedArray((samples.length / bands) * 4);
    if (photometric === PHOTOMETRIC.yCbCr) toRgb(samples, bands);
    for (let at = 0, to = 0; at < samples.length; at += bands, to += 4) {
      if (isEmpty(samples, at)) continue;
      const alpha = alphaBand < 0 ? 1 : (samples[at + alphaBand] ?? 0) / opaque;
      for (let channel = 0; channel < 3; channel++) {
        const value = samples[at + channel * step] ?? 0;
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

/** An image of more than 8 bits seldom uses its type's whole range, so the range is taken from patches all over it. */
async function sampleValueRange(
  image: GeoTIFFImage,
  step: number,
  alphaBand: number,
  isEmpty: (samples: TypedArray, at: number) => boolean,
): Promise<{ least: number; most: number; opaque: number }> {
  const [width, height, bands] = [image.getWidth(), image.getHeight(), image.getSamplesPerPixel()];
  const values: number[] = [];
  let opaque = 1;
  for (const down of SAMPLE_PLACES) {
    for (const across of SAMPLE_PLACES) {
      const [left = 0, top = 0] = [across * width, down * height].map((middle) =>
        Math.max(0, Math.floor(middle - SAMPLE_PIXELS / 2)),
      );
      const window = [left, top, Math.min(width, left + SAMPLE_PIXELS), Math.min(height, top + SAMPLE_PIXELS)];
      const samples = await image.readRasters({ window, interleave: true });
      for (let at = 0; at < samples.length; at += bands) {
        if (isEmpty(samples, at)) continue;
        values.push(samples[at] ?? 0, samples[at + step] ?? 0, samples[at + 2 * step] ?? 0);
        if (alphaBand >= 0) opaque = Math.max(opaque, samples[at + alphaBand] ?? 0);
      }
    }
  }
  const sorted = Float64Array.from(values).sort();
  const cut = Math.floor(sorted.length * CLIPPED);
  const [least = 0, most = 2 ** image.getBitsPerSample() - 1] = [sorted[cut], sorted.at(-1 - cut)];
  return { least: least < most ? least : Math.min(0, least), most, opaque };
}
