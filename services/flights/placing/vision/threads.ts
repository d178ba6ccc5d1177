import Tinypool from "tinypool";
import { findBestSlide, findFeatures } from "./thread.js";

const work = { findBestSlide, findFeatures };
type Work = typeof work;

let pool: Tinypool | undefined;

/** Until this is called, and with 1, the work is done in the calling thread. Each thread starts when it is first needed. */
export function useThreads(count: number): void {
  if (count > 1)
    pool ??= new Tinypool({
      filename: new URL("./thread.js", import.meta.url).href,
      minThreads: 0,
      maxThreads: count,
      idleTimeout: 60_000,
    });
}

export function threadCount(): number {
  return pool?.options.maxThreads ?? 1;
}

export async function inThread<Name extends keyof Work>(
  name: Name,
  input: Parameters<Work[Name]>[0],
): Promise<ReturnType<Work[Name]>> {
  return pool ? pool.run(input, { name }) : (work[name](input as never) as ReturnType<Work[Name]>);
}
