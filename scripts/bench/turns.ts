import { percentile } from "./figures.js";

/** Measures the sides turn about, after a round that only warms them up. Gives each side's median. */
export async function mediansInTurn(rounds: number, sides: (() => Promise<number>)[]): Promise<number[]> {
  const results = sides.map((): number[] => []);
  for (let round = -1; round < rounds; round++) {
    for (const [index, measure] of sides.entries()) {
      const result = await measure();
      if (round >= 0) results[index]?.push(result);
    }
  }
  return results.map((values) => percentile(values, 0.5));
}
