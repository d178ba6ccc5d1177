import type { GeoTIFFImage } from "geotiff";
import { namedColourBands } from "./colours.js";
import type { ImageSource } from "./photo.js";
import { openRaster, openTiff } from "./raster.js";

/** None, the three of fax machines, LZW, JPEG, Deflate under both its numbers, and PackBits. */
const SHARP_COMPRESSIONS = [1, 2, 3, 4, 5, 7, 8, 32_946, 32_773];
/** Grey either way round, RGB, a palette and YCbCr. */
const RASTER_COLOURS = [0, 1, 2, 3, 6];

/** Whether sharp would fail on it, or give other colours than GDAL. */
async function isScientific(image: GeoTIFFImage): Promise<boolean> {
  const tagOf = async (tag: "Compression" | "PhotometricInterpretation" | "Orientation"): Promise<number> =>
    Number((await image.fileDirectory.loadValue(tag)) ?? 1);
  const [bits, bands, colours] = [
    image.getBitsPerSample(),
    image.getSamplesPerPixel(),
    await tagOf("PhotometricInterpretation"),
  ];
  if (!RASTER_COLOURS.includes(colours) || (await tagOf("Orientation")) !== 1) return false;
  return (
    !SHARP_COMPRESSIONS.includes(await tagOf("Compression")) ||
    (bits !== 8 && bits * bands !== 1) ||
    image.getSampleFormat() !== 1 ||
    bands > (colours < 2 ? 2 : 4) ||
    (bands > 1 && image.planarConfiguration === 2) ||
    (await namedColourBands(image)) !== undefined
  );
}

/** A TIFF with many bands or bits, or a rare compression. Undefined for any other. `read` gives all of it as RGBA. */
export async function openScientificTiff(
  source: ImageSource,
  name: string,
): Promise<{ width: number; height: number; read(): Promise<Uint8ClampedArray> } | undefined> {
  async function using<Result>(
    use: (tiff: Awaited<ReturnType<typeof openTiff>>, image: GeoTIFFImage) => Promise<Result>,
  ): Promise<Result> {
    const tiff = await openTiff(source);
    try {
      return await use(tiff, await tiff.getImage());
    } finally {
      await tiff.close();
    }
  }
  const size = await using(
    async (_, image) => (await isScientific(image)) && { width: image.getWidth(), height: image.getHeight() },
  );
  if (!size) return undefined;
  const file = typeof source === "string" ? { path: source } : { path: name, sizeBytes: source.length };
  const read = (): Promise<Uint8ClampedArray> =>
    using(async (tiff, image) => {
      const raster = await openRaster(tiff, image, { ...file, isReadOnce: true });
      return raster.read({ left: 0, top: 0, ...size }).finally(raster.close);
    });
  return { ...size, read };
}
