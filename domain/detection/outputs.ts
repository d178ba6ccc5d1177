import type { Box, Size } from "./boxes.js";
import { type Layout, YOLOX_STRIDES } from "./layouts.js";

/** What a model gave for one image. */
export interface Output {
  values: Float32Array;
  rows: number;
  columns: number;
  input: Size;
}

/** Those that reach the threshold, each with its best class, in the pixels of the model's input. */
export function boxesIn(layout: Layout, output: Output, threshold: number): Box[] {
  if (layout === "end-to-end") return finishedBoxes(output, threshold);
  if (layout === "yolov8") return boxesByColumn(output, threshold);
  return boxesByRow(output, threshold, layout === "yolox");
}

function around(x: number, y: number, width: number, height: number, classNum: number, score: number): Box {
  return { left: x - width / 2, top: y - height / 2, right: x + width / 2, bottom: y + height / 2, classNum, score };
}

function finishedBoxes({ values, rows }: Output, threshold: number): Box[] {
  const boxes: Box[] = [];
  for (let row = 0; row < rows; row++) {
    const [left = 0, top = 0, right = 0, bottom = 0, score = 0, id = 0] = values.subarray(row * 6, row * 6 + 6);
    if (score >= threshold && id >= 0) boxes.push({ left, top, right, bottom, classNum: Math.round(id), score });
  }
  return boxes;
}

function boxesByColumn({ values, rows, columns }: Output, threshold: number): Box[] {
  const scores = new Float32Array(columns).fill(-1);
  const classes = new Uint32Array(columns);
  // Class by class, which is the order in memory.
  for (let row = 4; row < rows; row++) {
    for (let column = 0, at = row * columns; column < columns; column++, at++) {
      const score = values[at] as number;
      if (score > (scores[column] as number)) {
        scores[column] = score;
        classes[column] = row - 4;
      }
    }
  }
  const boxes: Box[] = [];
  for (let column = 0; column < columns; column++) {
    const score = scores[column] as number;
    if (score < threshold) continue;
    const at = (row: number): number => values[row * columns + column] as number;
    boxes.push(around(at(0), at(1), at(2), at(3), classes[column] as number, score));
  }
  return boxes;
}

function boxesByRow({ values, rows, columns, input }: Output, threshold: number, isRawGrid: boolean): Box[] {
  const boxes: Box[] = [];
  for (let row = 0, start = 0; row < rows; row++, start += columns) {
    const objectness = values[start + 4] as number;
    if (objectness < threshold) continue;
    let best = start + 5;
    for (let at = best + 1; at < start + columns; at++)
      if ((values[at] as number) > (values[best] as number)) best = at;
    const [classNum, score] = [best - start - 5, objectness * (values[best] as number)];
    if (!(score >= threshold)) continue;
    const [x = 0, y = 0, width = 0, height = 0] = values.subarray(start, start + 4);
    if (isRawGrid) {
      const { across, down, stride } = cellAt(row, input);
      const [wide, high] = [Math.exp(width) * stride, Math.exp(height) * stride];
      boxes.push(around((x + across) * stride, (y + down) * stride, wide, high, classNum, score));
    } else {
      boxes.push(around(x, y, width, height, classNum, score));
    }
  }
  return boxes;
}

function cellAt(row: number, { width, height }: Size): { across: number; down: number; stride: number } {
  let index = row;
  for (const stride of YOLOX_STRIDES) {
    const perRow = Math.ceil(width / stride);
    const cells = perRow * Math.ceil(height / stride);
    if (index < cells) return { across: index % perRow, down: Math.floor(index / perRow), stride };
    index -= cells;
  }
  throw new Error(`A grid of ${width}×${height} has no row ${row}.`);
}
