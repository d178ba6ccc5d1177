import { hash } from "node:crypto";
import { createReadStream } from "node:fs";
import { readdir, readFile, stat } from "node:fs/promises";
import { dirname, join, relative, sep } from "node:path";
import { buffer } from "node:stream/consumers";
import { Refusal } from "#domain/decision.js";
import { inOrderTaken } from "#domain/flights/tagged-photos.js";
import type { Tags } from "#domain/flights/tags.js";
import { openPhoto } from "#infra/images/photo.js";
import { readFlightTags, readPhotoTags } from "#infra/input/photo-tags.js";
import { messageOf } from "#infra/process/errors.js";

const MAX_PHOTOS = 50_000;
const SAMPLE_BYTES = 65_536;
/** A 200-megapixel sensor, and a little more. */
const MAX_PIXELS = 2 ** 28;
/** Deep enough for a card's DCIM/100MEDIA. */
const MAX_DEPTH = 2;
/** TIFF counts only where there is nothing else, since many cameras write one beside each JPEG. */
const PHOTO_PATTERNS = [/\.(jpe?g|png)$/i, /\.tiff?$/i];

export interface Photo {
  path: string;
  /** Within the folder, with forward slashes. */
  name: string;
  sizeBytes: number;
  /** For a TIFF, a hash of some of its bytes: all TIFFs of one camera have the same size. */
  sample?: string;
  format: string;
  /** As stored, before any EXIF rotation. */
  width: number;
  height: number;
  isColour: boolean;
  tags: Tags;
}

/** A camera's photos in the order in which they were taken. Other files are skipped, and `warn` is called for each photo that is left out. */
export async function readPhotoFolder(folder: string, warn: (text: string) => void): Promise<Photo[]> {
  const paths = await findPhotoPaths(folder, warn);
  if (paths.length > MAX_PHOTOS)
    throw new Refusal("too_large", `${folder} has ${paths.length} photos; a flight takes ${MAX_PHOTOS}.`);
  const photos: Photo[] = [];
  for (const path of paths) {
    const name = relative(folder, path).replaceAll(sep, "/");
    await readPhoto(path, name).then(
      (photo) => photos.push(photo),
      (error: unknown) => warn(`${name} is left out, as it cannot be read: ${messageOf(error).split("\n")[0]}`),
    );
  }
  return inOrderTaken(photos);
}

/** The photos of the shallowest level of folders that has any. */
async function findPhotoPaths(folder: string, warn: (text: string) => void): Promise<string[]> {
  let level = [folder];
  let nearest: string[] | undefined;
  for (let depth = 0; depth <= MAX_DEPTH; depth++) {
    const listed = await Promise.all(
      level.map((one) =>
        listVisible(one).catch((error: unknown) => (one === folder ? refuseFolder(folder, error) : [])),
      ),
    );
    level = listed.flat();
    const found = PHOTO_PATTERNS.map((pattern) => level.filter((path) => pattern.test(path))).find(
      (paths) => paths.length > 0,
    );
    if (nearest && found?.[0] && found.length > nearest.length)
      warn(
        `The ${found.length} photos further down are left out. For those, name their folder, such as ${dirname(found[0])}.`,
      );
    nearest ??= found;
  }
  if (nearest) return nearest;
  throw new Refusal("invalid", `There is no JPEG, PNG or TIFF photo in ${folder}.`);
}

async function listVisible(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => !name.startsWith(".")).map((name) => join(folder, name));
}

function refuseFolder(folder: string, error: unknown): never {
  const problem = { ENOENT: "does not exist", ENOTDIR: "is no folder" }[(error as NodeJS.ErrnoException).code ?? ""];
  throw new Refusal("invalid", `${folder} ${problem ?? `cannot be read: ${messageOf(error)}`}.`);
}

async function readPhoto(path: string, name: string): Promise<Photo> {
  const { format, width, height, isPlain, metadata } = await openPhoto(path, name);
  if (width * height > MAX_PIXELS) throw new Error(`it has more than ${MAX_PIXELS} pixels`);
  const { exif, xmp } = metadata ?? {};
  // The blocks begin with a signature, except in PNG files. A TIFF is itself such a block.
  const block =
    format === "tiff" ? await readFile(path) : exif?.subarray(exif.toString("latin1", 0, 4) === "Exif" ? 6 : 0);
  const tags = await readPhotoTags(block ?? Buffer.alloc(0));
  const { size: sizeBytes } = await stat(path);
  return {
    path,
    name,
    sizeBytes,
    sample: format === "tiff" ? await sampleOf(path, sizeBytes) : undefined,
    format,
    width,
    height,
    isColour: isPlain,
    tags: { ...tags, ...readFlightTags((format === "tiff" ? xmpIn(block) : xmp)?.toString() ?? "") },
  };
}

async function sampleOf(path: string, sizeBytes: number): Promise<string> {
  const start = Math.floor(sizeBytes / 2);
  return hash("sha256", await buffer(createReadStream(path, { start, end: start + SAMPLE_BYTES })));
}

/** A TIFF holds it as plain text. */
function xmpIn(file: Buffer | undefined): Buffer | undefined {
  return file?.subarray(file.indexOf("<x:xmpmeta"), file.indexOf("</x:xmpmeta>"));
}
