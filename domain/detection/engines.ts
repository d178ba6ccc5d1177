import { fieldOf, isUnordered, type Layout, type Table } from "./layouts.js";

/** What can run a model, in the order in which they are tried. */
export const ENGINES = ["tensorrt", "cuda", "directml", "coreml", "webgpu", "cpu"] as const;
export type Engine = (typeof ENGINES)[number];

/** The share by which an engine's boxes and scores may differ from the CPU's. Half precision and 8-bit models need this much. */
const [BOX_SLACK, SCORE_SLACK] = [0.1, 0.3];
/** Scores below this are all alike. */
const FAINT_SCORE = 0.01;

/** How an engine's output for a probe differs from the CPU's, if it does by more than rounding. */
export function disagreementOf(layout: Layout, own: Table, cpu: Table): string | undefined {
  if (own.rows !== cpu.rows || own.columns !== cpu.columns) return "its output has another shape";
  const isByColumn = layout.startsWith("yolov8");
  // Where boxes come in any order, each field is compared by rank, and the boxes more loosely.
  const valuesOf = (table: Table, field: number): number[] =>
    isUnordered(layout) ? fieldOf(layout, table, field).sort((a, b) => a - b) : fieldOf(layout, table, field);
  const differenceOf = (fields: number[], floor: number): number => {
    let [gap, size] = [0, floor];
    for (const field of fields) {
      const theirs = valuesOf(cpu, field);
      for (const [box, value] of valuesOf(own, field).entries()) {
        gap += Math.abs(value - (theirs[box] as number));
        size += Math.abs(theirs[box] as number);
      }
    }
    return gap / size;
  };
  const scoreFields = Array.from({ length: (isByColumn ? cpu.rows : cpu.columns) - 4 }, (_, index) => 4 + index);
  const [boxes, scores] = [
    differenceOf([0, 1, 2, 3], 1e-6) / (isUnordered(layout) ? 4 : 1),
    differenceOf(isUnordered(layout) && layout !== "rtdetr-scores" ? [4] : scoreFields, 10 * FAINT_SCORE),
  ];
  if (!(boxes <= BOX_SLACK)) return `its boxes differ from the CPU's by ${(100 * boxes).toFixed(0)}%`;
  return scores <= SCORE_SLACK ? undefined : `its scores differ from the CPU's by ${(100 * scores).toFixed(0)}%`;
}
