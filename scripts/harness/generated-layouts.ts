// The demo's generated model, which is a yolov8, rewritten as other exporters would give it.
import { generatedGraph } from "#services/demo/generated-model.js";
import { type Constant, type Graph, type Port, type Step, TYPES } from "#services/detection/model/onnx-writer.js";

const CELLS_ACROSS = 40;
const CELLS = CELLS_ACROSS ** 2;
/** Over the strides 8, 16 and 32. Only the cells of the first see anything. */
const ALL_CELLS = 2100;

const floats = (shape: number[], values: number[]): Constant => ({ type: "float32", shape, values });
const wholes = (...values: number[]): Constant => ({ type: "int64", shape: [values.length], values });

/** For MatMul: each argument says how much of x, y, width, height and the three scores goes into one column. */
function mix(...columns: Record<number, number>[]): Constant {
  const rows = Array.from({ length: 7 }, (_, row) => columns.map((column) => column[row] ?? 0));
  return floats([7, columns.length], rows.flat());
}

/** Adds steps that lead from the graph's output to one named `name`. */
function followedBy(graph: Graph, output: Port, steps: Step[], constants: Graph["constants"] = {}): Graph {
  return {
    ...graph,
    outputs: [output],
    steps: [...graph.steps, ...steps],
    constants: { ...graph.constants, ...constants },
  };
}

function byRows(shape: number[], steps: Step[], constants: Graph["constants"]): Graph {
  const transposed: Step = ["Transpose", ["boxes"], "byRow", { perm: [0, 2, 1] }];
  const graph = { ...generatedGraph(), metadata: {} };
  return followedBy(graph, { name: "out", type: "float32", shape }, [transposed, ...steps], constants);
}

export function endToEndGraph(): Graph {
  return byRows(
    [1, CELLS, 6],
    [
      ["MatMul", ["byRow", "toCorners"], "corners"],
      ["MatMul", ["byRow", "toScores"], "each"],
      ["ReduceMax", ["each"], "best", { axes: [2] }],
      ["ArgMax", ["each"], "index", { axis: 2 }],
      ["Cast", ["index"], "class", { to: TYPES.float32 }],
      ["Concat", ["corners", "best", "class"], "out", { axis: 2 }],
    ],
    {
      toCorners: mix({ 0: 1, 2: -0.5 }, { 1: 1, 3: -0.5 }, { 0: 1, 2: 0.5 }, { 1: 1, 3: 0.5 }),
      toScores: mix({ 4: 1 }, { 5: 1 }, { 6: 1 }),
    },
  );
}

/** The score is split, so that it comes out right only as objectness times class. */
const OBJECTNESS_AND_CLASSES: Record<number, number>[] = [
  { 4: 1.1, 5: 1.1, 6: 1.1 },
  { 4: 1 / 0.99 },
  { 5: 1 / 0.99 },
  { 6: 1 / 0.99 },
];

export function yolov5Graph(): Graph {
  return byRows(
    [1, 3 * ALL_CELLS, 8],
    [
      ["MatMul", ["byRow", "toRow"], "seen"],
      ["Pad", ["seen", "padding"], "out"],
    ],
    {
      toRow: mix({ 0: 1 }, { 1: 1 }, { 2: 1 }, { 3: 1 }, ...OBJECTNESS_AND_CLASSES),
      padding: wholes(0, 0, 0, 0, 3 * ALL_CELLS - CELLS, 0),
    },
  );
}

export function yoloxGraph(): Graph {
  const places = Array.from({ length: CELLS }, (_, cell) => [cell % CELLS_ACROSS, Math.floor(cell / CELLS_ACROSS)]);
  const graph = byRows(
    [1, ALL_CELLS, 8],
    [
      ["MatMul", ["byRow", "toCentres"], "centres"],
      ["Sub", ["centres", "places"], "offsets"],
      ["MatMul", ["byRow", "toSizes"], "sizes"],
      ["Max", ["sizes", "tiny"], "positive"],
      ["Log", ["positive"], "logs"],
      ["MatMul", ["byRow", "toScores"], "each"],
      ["Concat", ["offsets", "logs", "each"], "seen", { axis: 2 }],
      ["Pad", ["seen", "padding"], "out"],
    ],
    {
      toCentres: mix({ 0: 1 / 8 }, { 1: 1 / 8 }),
      toSizes: mix({ 2: 1 / 8 }, { 3: 1 / 8 }),
      toScores: mix(...OBJECTNESS_AND_CLASSES),
      places: floats([CELLS, 2], places.flat()),
      tiny: floats([], [0.001]),
      padding: wholes(0, 0, 0, 0, ALL_CELLS - CELLS, 0),
      white: floats([], [255]),
      reversed: wholes(2, 1, 0),
    },
  );
  const toRgb: Step[] = [
    ["Gather", ["bgr", "reversed"], "rgb", { axis: 1 }],
    ["Div", ["rgb", "white"], "images"],
  ];
  return { ...graph, input: { ...graph.input, name: "bgr" }, steps: [...toRgb, ...graph.steps] };
}

export function halfGraph(): Graph {
  const graph = generatedGraph();
  const narrowed: Step = ["Cast", ["boxes"], "out", { to: TYPES.float16 }];
  return {
    ...graph,
    input: { ...graph.input, name: "halves", type: "float16" },
    outputs: [{ name: "out", type: "float16", shape: [1, 7, CELLS] }],
    steps: [["Cast", ["halves"], "images", { to: TYPES.float32 }], ...graph.steps, narrowed],
  };
}

export function graphTaking(shape: Port["shape"]): Graph {
  const graph = generatedGraph();
  const outputs: Port[] = [{ name: "boxes", type: "float32", shape: [shape[0] ?? 1, 7, "cells"] }];
  return { ...graph, input: { ...graph.input, shape }, outputs };
}

/** Gives a score for each of three classes, and no boxes. */
export function classifierGraph(): Graph {
  const steps: Step[] = [["ReduceMax", ["scores"], "out", { axes: [2, 3], keepdims: 0 }]];
  return followedBy(generatedGraph(), { name: "out", type: "float32", shape: [1, 3] }, steps);
}

/** Works as the generated model does, but the runtime fails on a square that is all white. */
export function fragileGraph(): Graph {
  return followedBy(generatedGraph(), { name: "out", type: "float32", shape: [1, 7, CELLS] }, [
    ["ReduceMin", ["images"], "darkest", { keepdims: 0 }],
    ["Cast", ["darkest"], "index", { to: TYPES.int64 }],
    ["Gather", ["ones", "index"], "factor"],
    ["Mul", ["boxes", "factor"], "out"],
  ]);
}
