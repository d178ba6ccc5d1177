// Reads Linux's /proc.
import { readdirSync, readFileSync } from "node:fs";

/** Linux counts CPU time in these for programs, whatever its own timer does. */
const TICK_MS = 10;

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

export function childrenOf(pid: number): number[] {
  const threads = textOf(`/proc/${pid}/stat`) ? readdirSync(`/proc/${pid}/task`) : [];
  return threads.flatMap((thread) => textOf(`/proc/${pid}/task/${thread}/children`).match(/\d+/g) ?? []).map(Number);
}

/** User and kernel time so far, of this process and all below it, those that have ended too. */
export function treeCpuMs(pid: number): number {
  const afterName = textOf(`/proc/${pid}/stat`).split(") ").at(-1)?.split(" ") ?? [];
  const ownMs = afterName.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks) * TICK_MS, 0);
  return childrenOf(pid).reduce((sum, child) => sum + treeCpuMs(child), ownMs);
}
