import type { Size } from "./boxes.js";

export const LAYOUTS = ["end-to-end", "yolov8", "yolov5", "yolox"] as const;
export type Layout = (typeof LAYOUTS)[number];

export const YOLOX_STRIDES = [8, 16, 32];
/** Those of the usual models, and of their variants for large and for small objects. */
const STRIDE_SETS = [YOLOX_STRIDES, [8, 16, 32, 64], [4, 8, 16, 32]];
const YOLOV5_ANCHORS = 3;

/** What a model says of itself. */
export interface ModelInfo {
  input: Size;
  /** Of each output, as a run gave them. */
  shapes: (readonly number[])[];
  metadata: ReadonlyMap<string, string>;
  /** How many classes its own metadata names. */
  classCount?: number;
  /** From the JSON file beside it. */
  stated?: Layout;
}

export interface InferredLayout {
  layout: Layout;
  /** Which of the outputs holds the boxes. */
  output: number;
  /** An end-to-end output does not show it. */
  classCount?: number;
}

function countCells({ width, height }: Size, strides: number[]): number {
  return strides.reduce((sum, stride) => sum + Math.ceil(width / stride) * Math.ceil(height / stride), 0);
}

/** Throws rather than guess: a model that is read in the wrong way gives wrong boxes and no error. */
export function inferLayout(info: ModelInfo): InferredLayout {
  const { shapes, metadata, stated, input } = info;
  const found = `Its output is ${shapes.map((shape) => `[${shape.join(",")}]`).join(" and ")} for an input of ${input.width}×${input.height}`;
  const task = metadata.get("task") ?? "detect";
  if (task !== "detect") throw new Error(`${found}, and its metadata says that its task is not detection.`);
  const output = shapes.findIndex((shape) => shape.length === 3);
  const [, rows = 0, columns = 0] = shapes[output] ?? [];
  // Older YOLOv5 exports also give the raw grids, which have five axes.
  const isAlone = shapes.every((shape, index) => index === output || shape.length === 5);
  const layout = stated ?? (isAlone ? guessLayout(rows, columns, info) : undefined);
  if (!layout) {
    throw new Error(
      `${found}, which fits no layout: end-to-end is [B,300,6], yolov8 [B,4+C,N], and yolov5 and yolox [B,N,5+C]. ` +
        "A JSON file beside the model can name its layout.",
    );
  }
  const classCount = { "end-to-end": undefined, yolov8: rows - 4, yolov5: columns - 5, yolox: columns - 5 }[layout];
  const fits = classCount === undefined ? columns === 6 : classCount >= 1;
  if (!fits || (layout === "yolox" && rows !== countCells(input, YOLOX_STRIDES))) {
    throw new Error(`${found}, which cannot be the layout ${layout} that its JSON file names.`);
  }
  return { layout, output, classCount };
}

function guessLayout(rows: number, columns: number, { input, metadata, classCount }: ModelInfo): Layout | undefined {
  const grids = STRIDE_SETS.map((strides) => countCells(input, strides));
  const holdsClasses = (count: number): boolean => count >= 1 && count === (classCount ?? count);
  if (columns === 6 && metadata.get("end2end") === "True") return "end-to-end";
  if (grids.includes(rows / YOLOV5_ANCHORS) && holdsClasses(columns - 5)) return "yolov5";
  if (rows === grids[0] && holdsClasses(columns - 5)) return "yolox";
  if (columns === 6 && rows >= 1 && !grids.includes(rows)) return "end-to-end";
  if (holdsClasses(rows - 4) && (classCount !== undefined || grids.includes(columns))) return "yolov8";
  return undefined;
}

/** The pixel format and padding that a layout expects in its input. */
export function inputFormatOf(layout: Layout): { isBgr: boolean; white: number; isCentred: boolean } {
  return layout === "yolox"
    ? { isBgr: true, white: 255, isCentred: false }
    : { isBgr: false, white: 1, isCentred: true };
}
