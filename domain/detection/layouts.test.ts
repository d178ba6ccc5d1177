import * as assert from "node:assert/strict";
import { tests } from "#harness/testing.js";
import { suppress } from "./boxes.js";
import { disagreementOf } from "./engines.js";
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
  assert.throws(() => infer(640, [[1, 116, 8400]], { metadata: { task: "segment" } }), /fits no layout/);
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

const tableOf = (rows) => ({
  values: Float32Array.from(rows.flat()),
  rows: rows.length,
  columns: rows[0].length,
  input: { width: 100, height: 100 },
});
const transposed = (rows) => rows[0].map((_, column) => rows.map((row) => row[column]));
const rounded = (boxes) =>
  JSON.parse(JSON.stringify(boxes, (_, value) => (typeof value === "number" ? Number(value.toFixed(2)) : value)));

test("a segmentation model gives its boxes, and its masks' numbers are not taken for scores", () => {
  const patterns = [1, 32, 160, 160];
  for (const [shape, layout, classCount] of [
    [[1, 116, 8400], "yolov8", 80],
    [[1, 25200, 117], "yolov5", 80],
    [[1, 300, 38], "end-to-end", undefined],
  ])
    assert.deepEqual(infer(640, [shape, patterns]), { layout, output: 0, classCount, maskCount: 32 });
  const expected = [{ left: 40, top: 45, right: 60, bottom: 55, classNum: 1, score: 0.5 }];
  for (const [layout, rows] of [
    ["yolov8", transposed([[50, 50, 20, 10, 0.1, 0.5, 3, 0.9]])],
    ["yolov5", [[50, 50, 20, 10, 1, 0.1, 0.5, 3, 0.9]]],
    ["end-to-end", [[40, 45, 60, 55, 0.5, 1, 3, 0.9]]],
  ])
    assert.deepEqual(boxesIn(layout, { ...tableOf(rows), maskCount: 2 }, 0.25), expected, layout);
});

test("oriented boxes have their corners, and two that lie side by side at a slant both stay", () => {
  assert.equal(infer(1024, [[1, 20, 21504]], { metadata: { task: "obb" }, classCount: 15 }).layout, "yolov8-obb");
  assert.equal(infer(1024, [[1, 300, 7]], { metadata: { task: "obb" } }).layout, "end-to-end-obb");
  const upright = {
    left: 45,
    top: 30,
    right: 55,
    bottom: 70,
    classNum: 0,
    score: 0.5,
    corners: [
      [55, 30],
      [55, 70],
      [45, 70],
      [45, 30],
    ],
  };
  assert.deepEqual(rounded(boxesIn("yolov8-obb", tableOf(transposed([[50, 50, 40, 10, 0.5, Math.PI / 2]])), 0.25)), [
    upright,
  ]);
  const slanted = (x, y, score) => [x, y, 80, 4, score, 0, Math.PI / 4];
  const boxes = boxesIn(
    "end-to-end-obb",
    tableOf([slanted(50, 50, 0.9), slanted(53, 47, 0.8), slanted(51, 51, 0.7)]),
    0.25,
  );
  const kept = suppress(boxes, { overlapThreshold: 0.6, overlapMeasure: "iou", familyOf: Number }, 10);
  assert.deepEqual(rounded(kept.map(({ score }) => score)), [0.9, 0.8]);
});

test("what a blank image gives tells layouts of one shape apart, and refuses what would be misread", () => {
  const told = (shape, row, more) =>
    infer(640, [[1, ...shape]], { valuesOf: () => Array(shape[0]).fill(row).flat(), ...more }).layout;
  const detr = { metadata: { description: "Ultralytics RT-DETR-l model" }, classCount: 2 };
  assert.equal(told([300, 6], [0.5, 0.5, 0.1, 0.1, 0.02, 1], detr), "rtdetr");
  assert.equal(told([300, 6], [0.5, 0.5, 0.1, 0.1, 0.02, 0.01], detr), "rtdetr-scores");
  assert.equal(told([8400, 6], [0.5, 0.5, 0.1, 0.1, 0.01, 0.2]), "yolox");
  assert.equal(told([8400, 6], [600, 600, 30, 30, 0.01, 0.2]), "yolox-decoded");
  assert.equal(told([8400, 6], [600, 600, 30, 30, 1, 0.2]), "yolov5", "YOLOv6");
  assert.equal(told([300, 6], Array(6).fill(-1)), "end-to-end");
  assert.throws(() => told([300, 6], [0.1, 0.1, 0.5, 0.5, 0.02, 1]), /its boxes run from 0 to 1/);
  assert.throws(() => told([300, 6], [10, 10, 50, 50, 0.02, 0.4]), /its classes are not whole/);
  assert.throws(() => told([300, 6], [300, 300, 50, 50, 0.02, 1]), /not given by their corners/);
  assert.throws(() => told([25200, 6], [300, 300, 50, 50, -7, -3]), /its scores do not run from 0 to 1/);
  assert.equal(told([300, 6], [0.5, 0.5, 0.1, 0.1, 0.02, 1], { stated: "rtdetr" }), "rtdetr");
});

test("an engine agrees despite rounding and another order of finished boxes, and not with wrong numbers", () => {
  const rows = [
    [10, 10, 50, 50, 0.9, 1],
    [60, 60, 90, 90, 0.5, 0],
  ];
  const against = (own, layout = "end-to-end") => disagreementOf(layout, tableOf(own), tableOf(rows));
  assert.equal(against(rows.toReversed().map((row) => row.map((value) => value * 1.004))), undefined);
  assert.match(against(rows.toReversed(), "yolov5"), /its boxes differ/);
  assert.match(against(rows.map((row) => row.with(4, 0.01))), /its scores differ/);
  assert.match(against(rows.map((row) => row.with(0, Number.NaN))), /its boxes differ/);
  assert.match(against(rows.slice(1)), /another shape/);
});

test.run();
