import type { Tensor } from "onnxruntime-node";
import type { Box, Size } from "#domain/detection/boxes.js";
import { allClassesOf } from "#domain/detection/classes.js";
import { inferLayout, inputFormatOf, type Layout } from "#domain/detection/layouts.js";
import { boxesIn } from "#domain/detection/outputs.js";
import { parseModelNames } from "../model/class-lists.js";
import { chooseEngine } from "./engines.js";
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
  /** Pictures are to fill the input, whatever their shape. */
  isStretched: boolean;
  /** The most pictures in one run. */
  batch: number;
  /** Each picture's boxes, in its own pixels. Runs must not overlap, since they share their buffers. */
  run(pictures: Picture[], threshold: number): Promise<Box[][]>;
}

/** Ultralytics notes the size at which a model was trained, as height and width. */
function trainedSizeOf(metadata: Map<string, string>): Partial<Size> {
  const [height, width = height] =
    metadata
      .get("imgsz")
      ?.match(/\d+/g)
      ?.map(Number)
      .filter((side) => side >= 32 && side <= 8192) ?? [];
  return { width, height };
}

/** The model is first opened on the CPU, which shows its layout, and what any other engine must agree with. */
export async function openNetwork(given: Loading, tell: (message: FromChild) => Promise<void>): Promise<Network> {
  const metadata = readMetadata(given.path);
  const loading = {
    ...given,
    sidecar: { input: given.sidecar.input?.width ? given.sidecar.input : trainedSizeOf(metadata) },
  };
  const cpu = await openSession(loading, "cpu", tell);
  const { width, height, batch } = cpu;
  const input = { width, height };
  const named = parseModelNames(metadata.get("names") ?? "");
  let widened: Float32Array | undefined;

  function valuesOf({ type, dims, size, data }: Tensor): Float32Array {
    if (dims[0] !== batch || (type !== "float32" && type !== "float16"))
      throw new Error(`Its output is ${type} [${dims}], but must be float32 or float16, with a batch of ${batch}.`);
    if (type === "float32") return data as Float32Array;
    widened = widened?.length === size ? widened : new Float32Array(size);
    return widen(data as Uint16Array, widened);
  }

  const { layout, output, classCount, maskCount } = inferLayout({
    input,
    shapes: cpu.outputs.map(({ dims }) => dims),
    metadata,
    classCount: named.length || undefined,
    stated: given.sidecar.layout,
    valuesOf: (index) => (cpu.outputs[index] ? valuesOf(cpu.outputs[index]) : []),
  });
  const opened = await chooseEngine({
    engines: loading.engines,
    cpu,
    layout,
    tell,
    open: (engine) => openSession(loading, engine, tell),
    async look(session, picture) {
      placerFor(layout, session)(picture, 0);
      const tensor = (await session.run())[output] as Tensor;
      return { values: valuesOf(tensor).slice(), rows: tensor.dims[1] ?? 0, columns: tensor.dims[2] ?? 0 };
    },
  });
  const { engine } = opened;
  opened.outputs.length = 0;
  const place = placerFor(layout, opened);
  const classes = allClassesOf(loading.classes ?? named, loading.hasForms);
  const description = metadata.get("description")?.slice(0, 300);
  return {
    model: { layout, engine, inputWidth: width, inputHeight: height, classes, classCount, description },
    input,
    isStretched: inputFormatOf(layout).fit === "stretch",
    batch,
    async run(pictures, threshold) {
      const corners = pictures.map(place);
      const tensor = (await opened.run())[output] as Tensor;
      const [, rows = 0, columns = 0] = tensor.dims;
      const all = valuesOf(tensor);
      return corners.map(([x, y], slot) => {
        const values = all.subarray(slot * rows * columns, (slot + 1) * rows * columns);
        const boxes = boxesIn(layout, { values, rows, columns, input, maskCount }, threshold);
        for (const box of boxes) {
          box.left -= x;
          box.right -= x;
          box.top -= y;
          box.bottom -= y;
          box.corners &&= box.corners.map(([across, down]) => [across - x, down - y]);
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
  const { isBgr, white, fit } = inputFormatOf(layout);
  const isCentred = fit === "centre";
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
