import type { TaggedPhoto } from "#domain/flights/tagged-photos.js";
import { inOrderTaken } from "#domain/flights/tagged-photos.js";
import { readFlightTags, readPhotoTags } from "#infra/input/photo-tags.js";

const MAX_PHOTOS = 50_000;
/** Cameras write their tags before the picture, in blocks of 64 kB at most. */
const TAG_BYTES = 2 ** 18;

export interface PhotoFile extends TaggedPhoto {
  file: File;
}

/** The photos among these files, in the order in which they were taken. */
export async function readPhotoFiles(files: File[]): Promise<PhotoFile[]> {
  const chosen = files.filter(({ name }) => /^[^.].*\.(jpe?g|png)$/is.test(name));
  if (chosen.length === 0)
    throw new Error("None of these is a JPEG or PNG file. For TIFF photos, use fieldcast survey.");
  if (chosen.length > MAX_PHOTOS) throw new Error(`These are ${chosen.length} photos; a flight takes ${MAX_PHOTOS}.`);
  const photos: PhotoFile[] = [];
  for (const file of chosen) {
    const head = file.slice(0, TAG_BYTES);
    const tags = {
      ...(await readPhotoTags(new Uint8Array(await head.arrayBuffer()))),
      ...readFlightTags(await head.text()),
    };
    photos.push({ file, name: file.name, tags });
  }
  return inOrderTaken(photos);
}

export function decodePhoto(file: File): Promise<ImageBitmap> {
  return createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} cannot be read as a photo. Choose the photos again without it.`);
  });
}
