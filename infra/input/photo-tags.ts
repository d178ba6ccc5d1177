import exifr from "exifr";

/** EXIF and XMP tags by name. Of a JPEG, a PNG or a TIFF, or of a bare EXIF block. Damage only means fewer tags. It also works in a browser. */
export async function readPhotoTags(bytes: Uint8Array): Promise<Record<string, unknown>> {
  const options = { xmp: true, reviveValues: false, translateValues: false };
  return (await exifr.parse(bytes, options).catch(() => undefined)) ?? {};
}
