import { LRUCache } from "lru-cache";
import type { OverlayOptions } from "sharp";
import type { Size } from "#domain/detection/boxes.js";
import { colorOf } from "#domain/detection/classes.js";
import { type Detection, rectangleOf } from "#domain/detection/detections.js";
import type { ImageSource } from "#infra/images/photo.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import { openImage, unreadable } from "./images.js";

/** Only the best boxes get a label, since more would hide the picture. */
const MAX_LABELS = 100;
/** An image with a side this long gets the larger font. */
const LARGE_SIDE = 1600;
/** The longest side that a JPEG can have. */
const MAX_SIDE = 65_500;

export interface Drawing {
  detections: readonly Detection[];
  /** `#rrggbb` for the class of each detection. */
  colors?: ReadonlyMap<number, string>;
  maxPixels: number;
  /** The picture is made smaller until its longer side is at most this. */
  maxSide?: number;
}

interface Label extends Size {
  pixels: Buffer;
}

/** sharp works on the threads that also read and write files, so drawing leaves some of them free. */
const queue = createWorkQueue({ atOnce: 2 });
const labels = new LRUCache<string, Label>({ maxSize: 8 * 2 ** 20, sizeCalculation: ({ pixels }) => pixels.length });

async function loadFont(isLarge: boolean) {
  const [jimp, files] = await Promise.all([import("jimp"), import("jimp/fonts")]);
  return { jimp, font: await jimp.loadFont(isLarge ? files.SANS_32_BLACK : files.SANS_16_BLACK) };
}
const fonts: ReturnType<typeof loadFont>[] = [];

/** The upright image as a JPEG, with these boxes on it. `source` is asked for only when its turn has come. */
export function draw(source: () => Promise<ImageSource>, name: string, drawing: Drawing): Promise<Buffer> {
  return queue.run(async () => {
    const { detections, maxPixels, maxSide = MAX_SIDE } = drawing;
    const bytes = await source();
    const whole = await openImage(bytes, name, maxPixels);
    const scale = Math.min(1, maxSide / Math.max(whole.width, whole.height));
    const [width = 1, height = 1] = [whole.width, whole.height].map((side) => Math.max(1, Math.round(side * scale)));
    const size = { width, height };
    const marks = detections.length > 0 ? [drawOutlines(drawing, size), ...(await drawLabels(drawing, size))] : [];
    const picture = (await whole.decode()).resize({ ...size, fit: "fill" });
    return picture.composite(marks).jpeg({ quality: 90 }).toBuffer().catch(unreadable(name));
  });
}

function colorFor({ classNum }: Detection, colors: Drawing["colors"]): string {
  return colorOf({ id: classNum, color: colors?.get(classNum) });
}

function drawOutlines({ detections, colors }: Drawing, size: Size): OverlayOptions {
  const thickness = Math.max(2, Math.round(Math.max(size.width, size.height) / 800));
  const rectangles = detections.toReversed().map((detection) => {
    const points = detection.corners?.map(([x, y]) => [x * size.width, y * size.height].map(Math.round).join());
    if (points) return `<polygon points="${points.join(" ")}" stroke="${colorFor(detection, colors)}"/>`;
    const { left, top, right, bottom } = rectangleOf(detection, size);
    const place = `x="${Math.round(left)}" y="${Math.round(top)}" width="${Math.ceil(right - left)}" height="${Math.ceil(bottom - top)}"`;
    return `<rect ${place} stroke="${colorFor(detection, colors)}"/>`;
  });
  const frame = `width="${size.width}" height="${size.height}" fill="none" stroke-width="${thickness}"`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" ${frame}>${rectangles.join("")}</svg>`;
  return { input: Buffer.from(svg), left: 0, top: 0, limitInputPixels: false };
}

async function drawLabels({ detections, colors }: Drawing, size: Size): Promise<OverlayOptions[]> {
  const isLarge = Math.max(size.width, size.height) >= LARGE_SIDE;
  const overlays: OverlayOptions[] = [];
  for (const detection of detections.slice(0, MAX_LABELS).reverse()) {
    const { pixels, width, height } = await renderLabel(detection, colorFor(detection, colors), isLarge);
    if (width > size.width || height > size.height) continue;
    const box = rectangleOf(detection, size);
    const left = Math.round(Math.max(0, Math.min(box.left, size.width - width)));
    const top = Math.round(Math.max(0, Math.min(box.top - height, size.height - height)));
    overlays.push({ input: pixels, raw: { width, height, channels: 4 }, left, top });
  }
  return overlays;
}

/** jimp brings its own fonts, which know Latin letters only. Another label is drawn as its class's number. */
async function renderLabel(
  { label, classNum, confidence }: Detection,
  color: string,
  isLarge: boolean,
): Promise<Label> {
  fonts[Number(isLarge)] ??= loadFont(isLarge);
  const { jimp, font } = await (fonts[Number(isLarge)] as ReturnType<typeof loadFont>);
  const isPrintable = [...label].every((letter) => font.chars[letter]);
  const text = `${isPrintable ? label : `class ${classNum}`} ${confidence.toFixed(2)}`;
  const key = `${isLarge} ${color} ${text}`;
  const known = labels.get(key);
  if (known) return known;
  // Printing is done in JavaScript, so each label gives the event loop a turn.
  await new Promise(setImmediate);
  const [width, height] = [jimp.measureText(font, text) + 6, font.common.lineHeight + 2];
  const image = new jimp.Jimp({ width, height, color: `${color}ff` }).print({ font, x: 3, y: 1, text });
  const rendered = { pixels: image.bitmap.data, width, height };
  labels.set(key, rendered);
  return rendered;
}
