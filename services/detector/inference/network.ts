import { InferenceSession, Tensor } from "onnxruntime-node";
import type { Box, Size } from "#domain/detection/boxes.js";
import { allClassesOf } from "#domain/detection/classes.js";
import { feedingOf, inferLayout, type Layout } from "#domain/detection/layouts.js";
import { boxesIn } from "#domain/detection/outputs.js";
import { parseModelNames } from "../model/class-lists.js";
import type { Engine } from "../settings.js";
import { firstThatWorks } from "./engines.js";
import { halfBitsOf, widen } from "./half.js";
import type { FromChild, LoadedModel, Loading } from "./messages.js";
import { readMetadata } from "./metadata.js";

const DYNAMIC_SIDE = 1280;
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

interface Opened extends Size {
  engine: Engine;
  batch: number;
  /** What `run` feeds to the model. */
  planes: Float32Array | Uint16Array;
  run(): Promise<Tensor[]>;
  /** For a blank input. */
  outputs: Tensor[];
}

export async function openNetwork(loading: Loading, tell: (message: FromChild) => Promise<void>): Promise<Network> {
  const opened = await firstThatWorks(loading.engines, (engine) => open(loading, engine), tell);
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

/** Includes a first run, since a GPU engine may fail, or be built, only then. */
async function open({ path, sidecar, threads }: Loading, engine: Engine): Promise<Opened> {
  const session = await InferenceSession.create(path, {
    // An engine leaves the operators that it lacks to the next.
    executionProviders: engine === "tensorrt" ? ["tensorrt", "cuda"] : [engine],
    ...(threads && { intraOpNumThreads: threads }),
    logSeverityLevel: 3,
    // Idle threads that spin would take the cores from the decoder and the gateway between two runs.
    extra: { session: { force_spinning_stop: "1" } },
  });
  try {
    const { name, type, dims } = inputOf(session, sidecar.input);
    const [batch = 1, , height = 0, width = 0] = dims;
    const planes = new (type === "float16" ? Uint16Array : Float32Array)(batch * 3 * width * height);
    const feeds = { [name]: new Tensor(type, planes, dims) };
    const run = async (): Promise<Tensor[]> => {
      const outputs = await session.run(feeds);
      return session.outputNames.map((output) => outputs[output] as Tensor);
    };
    return { engine, batch, width, height, planes, run, outputs: await run() };
  } catch (error) {
    await session.release();
    throw error;
  }
}

function inputOf(
  { inputMetadata: inputs }: InferenceSession,
  wanted: Partial<Size> = {},
): { name: string; type: "float32" | "float16"; dims: number[] } {
  const [input] = inputs;
  if (input?.isTensor && inputs.length === 1 && (input.type === "float32" || input.type === "float16")) {
    const open = [1, 3, wanted.height ?? DYNAMIC_SIDE, wanted.width ?? DYNAMIC_SIDE];
    const dims = input.shape.map((length, axis) =>
      typeof length === "number" && length > 0 ? length : (open[axis] ?? 0),
    );
    if (dims.length === 4 && dims[1] === 3) return { name: input.name, type: input.type, dims };
  }
  const found = inputs.map((one) => (one.isTensor ? `${one.type} [${one.shape}]` : "no tensor")).join(" and ");
  throw new Error(`Its input is ${found || "nothing"}, but must be one image as float32 or float16 [B,3,H,W].`);
}

/** The function that letterboxes a picture into a slot of the batch, and says where its top left corner went. */
function placerFor(
  layout: Layout,
  { planes, width, height }: Opened,
): (picture: Picture, slot: number) => [number, number] {
  const { isBgr, white, isCentred } = feedingOf(layout);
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
