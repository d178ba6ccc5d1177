// Reads Linux's /proc. A process that has ended counts as 0.
import { readdirSync, readFileSync } from "node:fs";
import { pause } from "#infra/process/waiting.js";

type Pid = number | undefined;

function numberIn(pid: Pid, file: string, name: string): number {
  try {
    return Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/${file}`, "utf8"))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

const megabytesIn = (pid: Pid, file: string, name: string): number => (numberIn(pid, file, name) * 1024) / 1e6;

export const residentMb = (pid: Pid): number => megabytesIn(pid, "status", "VmRSS");

/** The most that the process has had resident since it began. */
export const highWaterMb = (pid: Pid): number => megabytesIn(pid, "status", "VmHWM");

/** Of these processes and all below them. Pages that they share count once. */
export function treeMb(...roots: Pid[]): number {
  const all = readdirSync("/proc")
    .map(Number)
    .filter(Boolean)
    .map((pid) => ({ pid, parent: numberIn(pid, "status", "PPid") }));
  const tree = new Set(roots);
  for (const member of tree) for (const { pid, parent } of all) if (parent === member) tree.add(pid);
  return [...tree].reduce((sum: number, pid) => sum + megabytesIn(pid, "smaps_rollup", "Pss"), 0);
}

/** The highest reading while the work goes on. */
export async function peakWhile(work: Promise<unknown>, read: () => number, everyMs = 20): Promise<number> {
  let isOver = false;
  let peak = 0;
  const ended = work.finally(() => {
    isOver = true;
  });
  do {
    peak = Math.max(peak, read());
    await Promise.race([ended, pause(everyMs)]);
  } while (!isOver);
  return peak;
}
