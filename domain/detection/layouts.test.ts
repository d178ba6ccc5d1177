import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { inferLayout } from "./layouts.js";
import { boxesIn } from "./outputs.js";

const test = tests();
const infer = (side, shapes, { metadata = {}, ...more } = {}) =>
  inferLayout({ input: { width: side, height: side }, shapes, metadata: new Map(Object.entries(metadata)), ...more });

test("the layout follows from the shapes, also with so few classes that they look alike", () => {
  for (const [side, shape, layout, classCount] of [
    [640, [1, 300, 6], "end-to-end", undefined],
    [640, [1, 84, 8400], "yolov8", 80],
    [640, [4, 6, 8400], "yolov8", 2],
    [640, [1, 25200, 85], "yolov5", 80],
    [640, [1, 25200, 6], "yolov5", 1],
    [1280, [1, 102000, 85], "yolov5", 80],
    [640, [1, 8400, 85], "yolox", 80],
    [416, [1, 3549, 6], "yolox", 1],
  ]) {
    assert.deepEqual(infer(side, [shape]), { layout, output: 0, classCount }, `${shape}`);
  }
  const withGrids = [
    [1, 3, 80, 80, 85],
    [1, 25200, 85],
  ];
  assert.equal(infer(640, withGrids).output, 1);
});

test("an output that fits no layout is refused with its shapes, and never guessed at", () => {
  assert.throws(() => infer(224, [[1, 1000]]), /\[1,1000\] for an input of 224×224, which fits no layout/);
  assert.throws(() => infer(640, [[1, 300, 84]]), /\[1,300,84\].*fits no layout/);
  const masks = [
    [1, 116, 8400],
    [1, 32, 160, 160],
  ];
  assert.throws(() => infer(640, masks), /\[1,116,8400\] and \[1,32,160,160\]/);
  assert.throws(() => infer(640, [[1, 56, 8400]], { metadata: { task: "pose" } }), /task is not detection/);
  assert.throws(() => infer(640, [[1, 8400, 84]], { classCount: 80 }), /fits no layout/, "a transposed yolov8");
});

test("a stated layout comes before the shapes, if it can be", () => {
  assert.equal(infer(640, [[1, 8400, 85]], { stated: "yolov5" }).layout, "yolov5");
  assert.throws(() => infer(640, [[1, 25200, 85]], { stated: "yolox" }), /cannot be the layout yolox/);
  assert.throws(() => infer(640, [[1, 84, 8400]], { stated: "end-to-end" }), /cannot be the layout end-to-end/);
});

test("a yolox row is read by the cell and the stride that it stands for", () => {
  const [rows, columns] = [8 * 4 + 4 * 2 + 2, 7];
  const values = new Float32Array(rows * columns);
  // The second row of the grid of stride 16, its third cell.
  values.set([0.5, 0.25, 0, 0, 0.5, 0.1, 0.75], (32 + 4 + 2) * columns);
  assert.deepEqual(boxesIn("yolox", { values, rows, columns, input: { width: 64, height: 32 } }, 0.25), [
    { left: 32, top: 12, right: 48, bottom: 28, classNum: 1, score: 0.375 },
  ]);
});

test("a score that is not a number gives no box", () => {
  for (const layout of ["end-to-end", "yolov8", "yolov5"]) {
    const output = { values: new Float32Array(36).fill(Number.NaN), rows: 6, columns: 6 };
    assert.deepEqual(boxesIn(layout, output, 0), [], layout);
  }
});

test.run();
