import type { Tensor } from "onnxruntime-node";
import type { Box, Size } from "#domain/detection/boxes.js";
import { allClassesOf } from "#domain/detection/classes.js";
import { inferLayout, inputFormatOf, type Layout } from "#domain/detection/layouts.js";
import { boxesIn } from "#domain/detection/outputs.js";
import { parseModelNames } from "../model/class-lists.js";
import { firstThatWorks } from "./engines.js";
import { halfBitsOf, widen } from "./half.js";
import type { FromChild, LoadedModel, Loading } from "./messages.js";
import { readMetadata } from "./metadata.js";
import { openSession, type Session } from "./session.js";

const PAD = 114;

/** RGB, no larger than the model's input. */
export interface Picture extends Size {
  pixels: Uint8Array;
}

export interface Network {
  model: LoadedModel;
  input: Size;
  /** The most pictures in one run. */
  batch: number;
  /** Each picture's boxes, in its own pixels. Runs must not overlap, since they share their buffers. */
  run(pictures: Picture[], threshold: number): Promise<Box[][]>;
}

export async function openNetwork(loading: Loading, tell: (message: FromChild) => Promise<void>): Promise<Network> {
  const opened = await firstThatWorks(loading.engines, (engine) => openSession(loading, engine, tell), tell);
  const { engine, width, height, batch } = opened;
  const input = { width, height };
  const metadata = readMetadata(loading.path);
  const named = parseModelNames(metadata.get("names") ?? "");
  const { layout, output, classCount } = inferLayout({
    input,
    shapes: opened.outputs.map(({ dims }) => dims),
    metadata,
    classCount: named.length || undefined,
    stated: loading.sidecar.layout,
  });
  const blank = opened.outputs.splice(0)[output] as Tensor;
  const [images, rows = 0, columns = 0] = blank.dims;
  if (images !== batch || (blank.type !== "float32" && blank.type !== "float16")) {
    throw new Error(
      `Its output is ${blank.type} [${blank.dims}], but must be float32 or float16, with a batch of ${batch}.`,
    );
  }
  const widened = blank.type === "float16" ? new Float32Array(blank.size) : undefined;
  const valuesOf = ({ data }: Tensor): Float32Array =>
    widened ? widen(data as Uint16Array, widened) : (data as Float32Array);
  // Offsets within a cell are small, while the last cell of a decoded grid lies near the input's far corner.
  if (layout === "yolox" && (valuesOf(blank)[(rows - 1) * columns] as number) > width / 2) {
    throw new Error(
      `Its output [${blank.dims}] has the shape of yolox, but holds pixels and not a raw grid. ` +
        "If it takes RGB from 0 to 1, name the layout yolov5 in a JSON file beside it; otherwise export it without decoding.",
    );
  }
  const place = placerFor(layout, opened);
  const classes = allClassesOf(loading.classes ?? named, loading.hasForms);
  const description = metadata.get("description")?.slice(0, 300);
  return {
    model: { layout, engine, inputWidth: width, inputHeight: height, classes, classCount, description },
    input,
    batch,
    async run(pictures, threshold) {
      const corners = pictures.map(place);
      const tensor = (await opened.run())[output] as Tensor;
      const [, rows = 0, columns = 0] = tensor.dims;
      const all = valuesOf(tensor);
      return corners.map(([x, y], slot) => {
        const values = all.subarray(slot * rows * columns, (slot + 1) * rows * columns);
        const boxes = boxesIn(layout, { values, rows, columns, input }, threshold);
        for (const box of boxes) {
          box.left -= x;
          box.right -= x;
          box.top -= y;
          box.bottom -= y;
        }
        return boxes;
      });
    },
  };
}

/** The function that letterboxes a picture into a slot of the batch, and says where its top left corner went. */
function placerFor(
  layout: Layout,
  { planes, width, height }: Session,
): (picture: Picture, slot: number) => [number, number] {
  const { isBgr, white, isCentred } = inputFormatOf(layout);
  const shade = (_: unknown, level: number): number => (level * white) / 255;
  const shades = Float32Array.from({ length: 256 }, shade);
  const table = planes instanceof Uint16Array ? Uint16Array.from(shades, halfBitsOf) : shades;
  const area = width * height;
  return (picture, slot) => {
    const { pixels } = picture;
    const left = isCentred ? (width - picture.width) >> 1 : 0;
    const top = isCentred ? (height - picture.height) >> 1 : 0;
    const start = slot * 3 * area;
    if (pixels.length < 3 * area) planes.fill(table[PAD] as number, start, start + 3 * area);
    const [red, blue] = isBgr ? [2 * area, 0] : [0, 2 * area];
    for (let y = 0, from = 0; y < picture.height; y++) {
      for (let to = start + (top + y) * width + left, end = to + picture.width; to < end; to++) {
        planes[to + red] = table[pixels[from++] as number] as number;
        planes[to + area] = table[pixels[from++] as number] as number;
        planes[to + blue] = table[pixels[from++] as number] as number;
      }
    }
    return [left, top];
  };
}
