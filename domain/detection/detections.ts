import type { Box, Corner, Rectangle, Size } from "./boxes.js";
import type { Catalogue } from "./classes.js";
import { type DetectionConfig, metersPerPixel } from "./config.js";

/** Of one image. As many as fit in a commit. */
export const MAX_DETECTIONS = 3000;
const MAX_ORIENTED_DETECTIONS = 2000;

/** Places and sizes run from 0 to 1 across the upright image. */
export interface Detection {
  centerX: number;
  centerY: number;
  width: number;
  height: number;
  classNum: number;
  label: string;
  confidence: number;
  /** Of an oriented box, in turn. They may lie outside the image. */
  corners?: Corner[];
}

/** What was found in one image, and the size of that image when upright. */
export interface Findings extends Size {
  detections: Detection[];
}

const rounded = (value: number): number => Math.round(value * 1e6) / 1e6;

/** Passes a box unless its longer side is more, on the ground, than its class can be. */
export function sizeFilter(image: Size, config: DetectionConfig, { classOf }: Catalogue): (box: Box) => boolean {
  const pixelMeters = metersPerPixel(config, image.width) ?? 0;
  return ({ left, top, right, bottom, classNum }) =>
    Math.max(right - left, bottom - top) * pixelMeters <= (classOf(classNum).maxSizeM ?? Infinity);
}

/** Best first. */
export function detectionsOf(
  boxes: Box[],
  { width, height }: Size,
  { classOf }: Catalogue,
  most = boxes[0]?.corners ? MAX_ORIENTED_DETECTIONS : MAX_DETECTIONS,
): Detection[] {
  return boxes
    .toSorted((a, b) => b.score - a.score)
    .slice(0, most)
    .map(({ left, top, right, bottom, classNum, score, corners }) => ({
      centerX: rounded((left + right) / 2 / width),
      centerY: rounded((top + bottom) / 2 / height),
      width: rounded((right - left) / width),
      height: rounded((bottom - top) / height),
      classNum,
      label: classOf(classNum).name,
      confidence: rounded(Math.min(1, score)),
      ...(corners && { corners: corners.map(([x, y]): Corner => [rounded(x / width), rounded(y / height)]) }),
    }));
}

export function rectangleOf({ centerX, centerY, width, height }: Detection, image: Size): Rectangle {
  return {
    left: (centerX - width / 2) * image.width,
    top: (centerY - height / 2) * image.height,
    right: (centerX + width / 2) * image.width,
    bottom: (centerY + height / 2) * image.height,
  };
}
