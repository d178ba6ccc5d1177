import sharp from "sharp";
import { areaOf, type Box, intersection, overlapOf, type Rectangle, type Size } from "#domain/detection/boxes.js";
import type { LabelledPhoto, Truth } from "./labelled-photos.js";

const GAP_PIXELS = 24;

export interface Mosaic extends Size {
  bytes: Buffer;
  /** Where each photo lies. */
  places: Rectangle[];
  truths: Truth[];
}

export function moved<Thing extends Rectangle>(thing: Thing, { left, top }: Rectangle): Thing {
  return {
    ...thing,
    left: thing.left + left,
    right: thing.right + left,
    top: thing.top + top,
    bottom: thing.bottom + top,
  };
}

/** Packs the photos in rows at their own scale, with no regard for where tiles will meet. */
export async function mosaicOf(photos: LabelledPhoto[], width: number): Promise<Mosaic> {
  let [left, top, height] = [GAP_PIXELS, GAP_PIXELS, 0];
  const places = photos.map((photo) => {
    if (left + photo.width > width) [left, top] = [GAP_PIXELS, height];
    const place = { left, top, right: left + photo.width, bottom: top + photo.height };
    left = place.right + GAP_PIXELS;
    height = Math.max(height, place.bottom + GAP_PIXELS);
    return place;
  });
  const placed = photos.map((photo, index) => ({ photo, place: places[index] as Rectangle }));
  const bytes = await sharp({ create: { width, height, channels: 3, background: "#727272" } })
    .composite(placed.map(({ photo, place }) => ({ input: photo.bytes, left: place.left, top: place.top })))
    .png({ compressionLevel: 1 })
    .toBuffer();
  const truths = placed.flatMap(({ photo, place }) => photo.truths.map((truth) => moved(truth, place)));
  return { width, height, bytes, places, truths };
}

/** Whether the edge of some tile runs through it. */
export function isOnSeam(thing: Rectangle, tiles: Rectangle[]): boolean {
  return tiles.some((tile) => {
    const inside = areaOf(intersection(thing, tile));
    return inside > 0 && inside < areaOf(thing) * 0.999;
  });
}

/** A box belongs to the labelled object of its class that it overlaps most, if it lies mostly within that. */
function ownersOf(boxes: Box[], truths: Truth[]): Truth[] {
  return boxes.flatMap((box) => {
    const [best] = truths
      .filter(({ classNum }) => classNum === box.classNum)
      .sort((a, b) => overlapOf(box, b, "iou") - overlapOf(box, a, "iou"));
    return best && !best.isCrowd && areaOf(intersection(box, best)) > 0.6 * areaOf(box) ? best : [];
  });
}

/** The labelled objects that have several boxes. */
export function doubled(boxes: Box[], truths: Truth[]): Truth[] {
  return [...new Set(ownersOf(boxes, truths).filter((owner, index, owners) => owners.indexOf(owner) !== index))];
}

export async function cropOf(
  mosaic: Mosaic,
  { left, top, right, bottom }: Rectangle,
): Promise<Size & { bytes: Buffer }> {
  const size = { width: right - left, height: bottom - top };
  return {
    ...size,
    bytes: await sharp(mosaic.bytes)
      .extract({ left, top, ...size })
      .png({ compressionLevel: 1 })
      .toBuffer(),
  };
}
