import type { Size } from "./boxes.js";

export const LAYOUTS = [
  "end-to-end",
  "yolov8",
  "yolov5",
  "yolox",
  "yolox-decoded",
  "rtdetr",
  "rtdetr-scores",
  "yolov8-obb",
  "end-to-end-obb",
] as const;
export type Layout = (typeof LAYOUTS)[number];

export const YOLOX_STRIDES = [8, 16, 32];
/** Those of the usual models, and of their variants for large and for small objects. */
const STRIDE_SETS = [YOLOX_STRIDES, [8, 16, 32, 64], [4, 8, 16, 32]];
const YOLOV5_ANCHORS = 3;
/** Some models fill their unused rows with it. */
const PADDING = -1;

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
  /** Of an output, for a blank image. */
  valuesOf?(output: number): ArrayLike<number>;
}

export interface InferredLayout {
  layout: Layout;
  /** Which of the outputs holds the boxes. */
  output: number;
  /** An end-to-end output does not show it. */
  classCount?: number;
  /** The numbers after each box's scores that only a segmentation model's masks need. */
  maskCount?: number;
}

function countCells({ width, height }: Size, strides: number[]): number {
  return strides.reduce((sum, stride) => sum + Math.ceil(width / stride) * Math.ceil(height / stride), 0);
}

/** The numbers that each box has beside its classes' scores. Those with `isFinished` give one score and a class instead. */
const FORMS: Readonly<Record<Layout, { fields: number; isFinished?: true; isByColumn?: true }>> = {
  "end-to-end": { fields: 6, isFinished: true },
  "end-to-end-obb": { fields: 7, isFinished: true },
  rtdetr: { fields: 6, isFinished: true },
  "rtdetr-scores": { fields: 4 },
  yolov8: { fields: 4, isByColumn: true },
  "yolov8-obb": { fields: 5, isByColumn: true },
  yolov5: { fields: 5 },
  yolox: { fields: 5 },
  "yolox-decoded": { fields: 5 },
};

/** One image's part of an output. */
export interface Table {
  values: ArrayLike<number>;
  rows: number;
  columns: number;
}

/** One of the numbers of every box. */
export function fieldOf(layout: Layout, { values, rows, columns }: Table, field: number): number[] {
  const { isByColumn } = FORMS[layout];
  return Array.from(
    { length: isByColumn ? columns : rows },
    (_, box) => values[isByColumn ? field * columns + box : box * columns + field] as number,
  );
}

/** Whether its boxes come in the order of their scores, or of some other choice that the least rounding can change. */
export function isUnordered(layout: Layout): boolean {
  return FORMS[layout].isFinished === true || layout === "rtdetr-scores";
}

/** Throws rather than guess: a model that is read in the wrong way gives wrong boxes and no error. */
export function inferLayout(info: ModelInfo): InferredLayout {
  const { shapes, metadata, stated, input } = info;
  const found = `Its output is ${shapes.map((shape) => `[${shape.join(",")}]`).join(" and ")} for an input of ${input.width}×${input.height}`;
  const task = metadata.get("task") ?? "detect";
  if (!["detect", "segment", "obb"].includes(task))
    throw new Error(`${found}, and its metadata says that its task is not detection.`);
  const output = shapes.findIndex((shape) => shape.length === 3);
  const [, rows = 0, columns = 0] = shapes[output] ?? [];
  const table = { values: info.valuesOf?.(output) ?? [], rows, columns };
  // A segmentation model also gives the patterns of its masks. Older YOLOv5 exports give the raw grids, which have five axes.
  const others = shapes.filter((shape, index) => index !== output && shape.length !== 5);
  const maskCount = others.length === 1 && others[0]?.length === 4 ? others[0][1] : undefined;
  const isAlone = others.length === (maskCount ? 1 : 0) && (task !== "segment" || maskCount);
  const layout = stated ?? (isAlone ? guessLayout(table, maskCount ?? 0, info) : undefined);
  const advice = "A JSON file beside the model can name its layout.";
  if (!layout)
    throw new Error(
      `${found}, which fits no layout: end-to-end is [B,300,6], yolov8 [B,4+C,N], and yolov5 and yolox [B,N,5+C]. ${advice}`,
    );
  const { fields, isFinished, isByColumn } = FORMS[layout];
  const classCount = (isByColumn ? rows : columns) - fields - (maskCount ?? 0);
  if (
    (isFinished ? classCount !== 0 : classCount < 1) ||
    (layout === "yolox" && rows !== countCells(input, YOLOX_STRIDES))
  ) {
    throw new Error(`${found}, which cannot be the layout ${layout} that its JSON file names.`);
  }
  const doubt = doubtAbout(layout, table, classCount);
  if (doubt && !stated) throw new Error(`${found}, which has the shape of ${layout}, but ${doubt}. ${advice}`);
  if (layout === "yolox" && isDecoded(table, input))
    throw new Error(`${found}, which holds pixels, and not the raw grid of yolox.`);
  return { layout, output, classCount: isFinished ? undefined : classCount, ...(maskCount && { maskCount }) };
}

function guessLayout(table: Table, maskCount: number, { input, metadata, classCount }: ModelInfo): Layout | undefined {
  const { rows, columns } = table;
  const grids = STRIDE_SETS.map((strides) => countCells(input, strides));
  const holdsClasses = (count: number): boolean =>
    count - maskCount >= 1 && count - maskCount === (classCount ?? count - maskCount);
  if (/RT-?DETR/i.test(`${metadata.get("head")} ${metadata.get("description")}`)) {
    // With two classes both forms have six columns, but only a class is always a whole number.
    if (columns === 6 && fieldOf("rtdetr", table, 5).every(Number.isInteger)) return "rtdetr";
    return holdsClasses(columns - 4) ? "rtdetr-scores" : undefined;
  }
  if (metadata.get("task") === "obb") {
    if (columns === 7 && !grids.includes(columns)) return "end-to-end-obb";
    return holdsClasses(rows - 5) ? "yolov8-obb" : undefined;
  }
  if (columns - maskCount === 6 && metadata.get("end2end") === "True") return "end-to-end";
  if (grids.includes(rows / YOLOV5_ANCHORS) && holdsClasses(columns - 5)) return "yolov5";
  if (rows === grids[0] && holdsClasses(columns - 5)) {
    if (!isDecoded(table, input)) return "yolox";
    // YOLOv6 has this shape too. It is fed as YOLOv5 is, and gives every box an objectness of 1.
    return fieldOf("yolov5", table, 4).every((objectness) => objectness === 1) ? "yolov5" : "yolox-decoded";
  }
  if (columns - maskCount === 6 && rows >= 1 && !grids.includes(rows)) return "end-to-end";
  if (holdsClasses(rows - 4) && (classCount !== undefined || grids.includes(columns))) return "yolov8";
  return undefined;
}

/** Offsets within a cell are small, while the cells of a decoded grid reach across the input. */
function isDecoded(table: Table, { width }: Size): boolean {
  return fieldOf("yolox", table, 0).some((x) => x > width / 4);
}

/** What the output for a blank image has against the layout that its shape suggests. */
function doubtAbout(layout: Layout, table: Table, classCount: number): string | undefined {
  const field = (index: number): number[] => fieldOf(layout, table, index);
  const { isFinished, fields } = FORMS[layout];
  const lastScore = isFinished ? 4 : fields + classCount - (layout === "yolov8-obb" ? 2 : 1);
  for (let index = 4; index <= lastScore; index++)
    if (field(index).some((score) => (score < -0.1 && score !== PADDING) || score > 1.5))
      return "its scores do not run from 0 to 1";
  if (isFinished && field(5).some((id) => Math.abs(id - Math.round(id)) > 0.01))
    return "its classes are not whole numbers";
  const largest = [0, 1, 2, 3].flatMap(field).reduce((most, value) => Math.max(most, value), 0);
  const isInShares = layout.startsWith("rtdetr");
  if (layout !== "yolox" && largest > 0 && largest <= 2 !== isInShares)
    return isInShares ? "its boxes do not run from 0 to 1" : "its boxes run from 0 to 1, and are not in pixels";
  const [lefts, rights] = [field(0), field(2)];
  if (layout === "end-to-end" && lefts.filter((left, box) => (rights[box] as number) < left).length > lefts.length / 4)
    return "its boxes are not given by their corners";
  return undefined;
}

/** The pixel format and padding that a layout expects in its input. */
export function inputFormatOf(layout: Layout): { isBgr: boolean; white: number; fit: "centre" | "corner" | "stretch" } {
  if (layout.startsWith("yolox")) return { isBgr: true, white: 255, fit: "corner" };
  return { isBgr: false, white: 1, fit: layout.startsWith("rtdetr") ? "stretch" : "centre" };
}
