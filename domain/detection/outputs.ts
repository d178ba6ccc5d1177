import type { Box, Corner, Size } from "./boxes.js";
import { type Layout, YOLOX_STRIDES } from "./layouts.js";

/** What a model gave for one image. */
export interface Output {
  values: Float32Array;
  rows: number;
  columns: number;
  input: Size;
  maskCount?: number;
}

/** Those that reach the threshold, each with its best class, in the pixels of the model's input. */
export function boxesIn(layout: Layout, output: Output, threshold: number): Box[] {
  if (layout === "yolov8" || layout === "yolov8-obb") return boxesByColumn(output, threshold, layout === "yolov8-obb");
  if (layout.startsWith("yolo")) return boxesByRow(output, threshold, layout === "yolox");
  return finishedBoxes(layout, output, threshold);
}

function around(x: number, y: number, width: number, height: number, classNum: number, score: number): Box {
  return { left: x - width / 2, top: y - height / 2, right: x + width / 2, bottom: y + height / 2, classNum, score };
}

/** Turned about its centre, clockwise, by radians. */
function turned(box: Box, angle: number): Box {
  const [x, y, cos, sin] = [(box.left + box.right) / 2, (box.top + box.bottom) / 2, Math.cos(angle), Math.sin(angle)];
  const [wide, high] = [box.right - x, box.bottom - y];
  const offsets: Corner[] = [
    [-wide, -high],
    [wide, -high],
    [wide, high],
    [-wide, high],
  ];
  const corners = offsets.map(([right, down]): Corner => [x + right * cos - down * sin, y + right * sin + down * cos]);
  const [xs, ys] = [corners.map((corner) => corner[0]), corners.map((corner) => corner[1])];
  return {
    ...box,
    left: Math.min(...xs),
    top: Math.min(...ys),
    right: Math.max(...xs),
    bottom: Math.max(...ys),
    corners,
  };
}

function finishedBoxes(layout: Layout, { values, rows, columns, input }: Output, threshold: number): Box[] {
  const boxes: Box[] = [];
  for (let row = 0; row < rows; row++) {
    const [a = 0, b = 0, c = 0, d = 0, ...rest] = values.subarray(row * columns, (row + 1) * columns);
    const best = Math.max(...rest);
    const [score = 0, id = 0, angle = 0] = layout === "rtdetr-scores" ? [best, rest.indexOf(best)] : rest;
    if (!(score >= threshold && id >= 0)) continue;
    const classNum = Math.round(id);
    if (layout === "end-to-end") boxes.push({ left: a, top: b, right: c, bottom: d, classNum, score });
    else if (layout === "end-to-end-obb") boxes.push(turned(around(a, b, c, d, classNum, score), angle));
    else boxes.push(around(a * input.width, b * input.height, c * input.width, d * input.height, classNum, score));
  }
  return boxes;
}

function boxesByColumn({ values, rows, columns, maskCount = 0 }: Output, threshold: number, hasAngle: boolean): Box[] {
  const scores = new Float32Array(columns).fill(-1);
  const classes = new Uint32Array(columns);
  // Class by class, which is the order in memory.
  for (let row = 4; row < rows - maskCount - Number(hasAngle); row++) {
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
    const box = around(at(0), at(1), at(2), at(3), classes[column] as number, score);
    boxes.push(hasAngle ? turned(box, at(rows - 1)) : box);
  }
  return boxes;
}

function boxesByRow(
  { values, rows, columns, input, maskCount = 0 }: Output,
  threshold: number,
  isRawGrid: boolean,
): Box[] {
  const boxes: Box[] = [];
  for (let row = 0, start = 0; row < rows; row++, start += columns) {
    const objectness = values[start + 4] as number;
    if (objectness < threshold) continue;
    let best = start + 5;
    for (let at = best + 1; at < start + columns - maskCount; at++)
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
