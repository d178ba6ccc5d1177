export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** The target, where there is one. */
  atMost?: number;
  atLeast?: number;
}

export type Benchmark = (progress: (text: string) => void) => Promise<Figure[]>;

/** A checkout of another release, which some benchmarks then give the same work. */
export const OTHER_RELEASE = process.env.FIELDCAST_BENCH_AGAINST;

/** By nearest rank. */
export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)] ?? Number.NaN;
}

export async function timedMs(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

export function isMissed({ value, atMost, atLeast }: Figure): boolean {
  return (atMost !== undefined && !(value <= atMost)) || (atLeast !== undefined && !(value >= atLeast));
}

export function lineOf(figure: Figure): string {
  const { name, value, unit, atLeast, atMost: target = atLeast } = figure;
  const verdict = target === undefined ? "" : `${isMissed(figure) ? "MISSES" : "meets"} ${target}`;
  return `  ${name.padEnd(66)}${value.toFixed(value < 100 ? 2 : 0).padStart(9)} ${unit.padEnd(4)}${verdict}`.trimEnd();
}
