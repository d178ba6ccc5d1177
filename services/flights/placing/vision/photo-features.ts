import { LRUCache } from "lru-cache";
import { lensOf } from "#domain/flights/lens.js";
import type { CameraParams, PhotoSize } from "#domain/flights/placement.js";
import type { FlightToPlace } from "../placers.js";
import type { Grey } from "./contrast.js";
import { decode, greyOf } from "./decoding.js";
import type { Thumbnail } from "./edges.js";
import { bytesOf, type Features, movedFeatures, NO_FEATURES } from "./features.js";
import { inThread } from "./threads.js";

/** Larger photos are shrunk to this long side. */
const WORKING_PIXELS = 800;
const MOST_FEATURES = 2500;
const CONTRAST_RADIUS_SHARE = 1 / 50;

/** For all flights of this process: about 300 photos. */
const cache = new LRUCache<string, Features>({ maxSize: 60 * 2 ** 20, sizeCalculation: bytesOf });

/** The photos whose features are being found ahead of their turn. */
const ahead = new Map<string, Promise<unknown>>();

const thumbnails = new LRUCache<string, Thumbnail>({ max: 8 });

export interface Photo {
  id: number;
  size: PhotoSize;
}

export class PhotoFeatures {
  constructor(
    readonly flight: Pick<FlightToPlace, "key" | "photo">,
    readonly camera: CameraParams,
  ) {}

  isAtHand({ id }: Photo): boolean {
    return cache.has(`${this.flight.key} ${id}`);
  }

  /** None for a photo that cannot be decoded. */
  async of(photo: Photo): Promise<Features> {
    await ahead.get(`${this.flight.key} ${photo.id}`);
    return this.#find(photo);
  }

  /** Starts on a photo whose turn is near. If that fails, it is tried again in its turn. */
  findAhead(photo: Photo): void {
    const key = `${this.flight.key} ${photo.id}`;
    if (!ahead.has(key))
      ahead.set(
        key,
        this.#find(photo)
          .catch(() => {})
          .finally(() => ahead.delete(key)),
      );
  }

  async #find({ id, size }: Photo): Promise<Features> {
    const key = `${this.flight.key} ${id}`;
    const known = cache.get(key);
    if (known) return known;
    const bytes = await this.flight.photo(id);
    // The store has lost it, and may have it again by the next time.
    if (bytes.length === 0) return NO_FEATURES;
    const features = await featuresOf(bytes, size, this.camera);
    cache.set(key, features);
    return features;
  }

  /** With this many pixels along its long side. Undefined for a photo that cannot be decoded. */
  async thumbnailOf({ id, size }: Photo, pixels: number): Promise<Thumbnail | undefined> {
    const key = `${this.flight.key} ${id} ${pixels}`;
    const grey = thumbnails.get(key) ?? (await shrunk(await this.flight.photo(id), size, pixels));
    const thumbnail = grey && { ...grey, focalPixels: lensOf(this.camera, grey).focalPixels };
    thumbnails.set(key, thumbnail);
    return thumbnail;
  }
}

async function shrunk(bytes: Buffer, size: PhotoSize, longSide: number): Promise<Grey | undefined> {
  const shrink = Math.min(1, longSide / Math.max(size.width, size.height));
  const [width, height] = [Math.round(size.width * shrink), Math.round(size.height * shrink)];
  let colours: Buffer;
  try {
    colours = await decode(bytes).removeAlpha().resize(width, height, { fit: "fill" }).raw().toBuffer();
  } catch {
    return undefined;
  }
  const pixels = new Uint8Array(width * height);
  for (let i = 0; i < pixels.length; i++) pixels[i] = greyOf(colours, 3 * i);
  return { width, height, pixels };
}

async function featuresOf(bytes: Buffer, size: PhotoSize, camera: CameraParams): Promise<Features> {
  const grey = await shrunk(bytes, size, WORKING_PIXELS);
  if (!grey) return NO_FEATURES;
  const contrastRadius = Math.ceil(Math.max(grey.width, grey.height) * CONTRAST_RADIUS_SHARE);
  const lens = lensOf(camera, grey);
  const features = await inThread("findFeatures", { image: grey, contrastRadius, most: MOST_FEATURES, margin: 0 });
  return movedFeatures(features, lens.rayOf, 1 / lens.focalPixels);
}
