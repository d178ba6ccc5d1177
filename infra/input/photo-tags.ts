import exifr from "exifr";

/** EXIF and XMP tags by name. Of a JPEG, a PNG or a TIFF, or of a bare EXIF block. Damage only means fewer tags. It also works in a browser. */
export async function readPhotoTags(bytes: Uint8Array): Promise<Record<string, unknown>> {
  const options = { xmp: true, reviveValues: false, translateValues: false };
  return (await exifr.parse(bytes, options).catch(() => undefined)) ?? {};
}

/** The height and the gimbal's angles in XMP. Each maker has a namespace of its own, and writes the value as an attribute or as an element. */
export function readFlightTags(xmp: string): Record<string, number> {
  const found = xmp.matchAll(
    /[<\s][\w-]+:(RelativeAltitude|AboveGroundAltitude|Height|Gimbal(?:Yaw|Pitch)Degree)\s*(?:=\s*["']|>)\s*([-+]?[\d.]+)(?:\/(\d+))?/g,
  );
  return Object.fromEntries([...found].map(([, name, value, divisor = 1]) => [name, Number(value) / Number(divisor)]));
}
