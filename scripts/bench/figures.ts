export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** The target, where there is one. */
  atMost?: number;
}

export type Benchmark = (progress: (text: string) => void) => Promise<Figure[]>;

/** By nearest rank. */
export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil(share * values.length) - 1)] ?? Number.NaN;
}

export async function timedMs(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

export function isMissed({ value, atMost }: Figure): boolean {
  return atMost !== undefined && !(value <= atMost);
}

export function lineOf(figure: Figure): string {
  const { name, value, unit, atMost } = figure;
  const verdict = atMost === undefined ? "" : `${isMissed(figure) ? "MISSES" : "meets"} ${atMost}`;
  return `  ${name.padEnd(66)}${value.toFixed(value < 100 ? 2 : 0).padStart(9)} ${unit.padEnd(4)}${verdict}`.trimEnd();
}
