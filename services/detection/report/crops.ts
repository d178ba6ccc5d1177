import sharp from "sharp";
import { rectangleOf } from "#domain/detection/detections.js";
import type { ObjectFeature } from "#projections/detection/schemas.js";
import { openImage } from "../media/images.js";

/** More would make a page that no browser opens. */
export const MAX_CROPS = 5000;
export const CROP_PIXELS = 128;
/** A crop is this many times as wide as its object, and at least so many of the photo's pixels. */
const [SURROUNDINGS, LEAST_PIXELS] = [2.2, 48];

export interface Crop {
  jpeg: Buffer;
  /** The object's box within it: left, top, width and height, from 0 to 1. */
  box: number[];
}

/** By the object's id, from its best sighting. Each photo is decoded once, and one that cannot be gives no crops. */
export async function cropObjects(
  objects: ObjectFeature[],
  fileOf: (frameId: number) => string,
  onProgress: (done: number) => void,
): Promise<Map<number, Crop>> {
  const wanted = objects
    .slice(0, MAX_CROPS)
    .flatMap(({ id, properties }) => properties.sightings.slice(0, 1).map((one) => ({ id, ...one })));
  const crops = new Map<number, Crop>();
  for (const frameId of new Set(wanted.map((one) => one.frameId))) {
    const decoded = await openImage(fileOf(frameId), "", Infinity)
      .then(async ({ decode }) => (await decode()).raw({ depth: "uchar" }).toBuffer({ resolveWithObject: true }))
      .catch(() => undefined);
    if (!decoded) continue;
    const { width, height } = decoded.info;
    for (const sighting of wanted.filter((one) => one.frameId === frameId)) {
      const box = rectangleOf(sighting, { width, height });
      const [wide, high] = [box.right - box.left, box.bottom - box.top];
      const side = Math.round(Math.min(width, height, Math.max(LEAST_PIXELS, SURROUNDINGS * Math.max(wide, high))));
      const within = (middle: number, length: number): number =>
        Math.round(Math.max(0, Math.min(length - side, middle - side / 2)));
      const [left, top] = [within(box.left + wide / 2, width), within(box.top + high / 2, height)];
      const jpeg = await sharp(decoded.data, { raw: { width, height, channels: 3 }, limitInputPixels: false })
        .extract({ left, top, width: side, height: side })
        .resize(CROP_PIXELS)
        .jpeg({ quality: 75 })
        .toBuffer();
      crops.set(sighting.id, {
        jpeg,
        box: [box.left - left, box.top - top, wide, high].map((pixels) => pixels / side),
      });
    }
    onProgress(crops.size);
  }
  return crops;
}
