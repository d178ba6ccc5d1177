import { availableParallelism } from "node:os";
import { type Detector, Runner, type Serving } from "../../detection/inference/runner.js";
import type { ModelSettings } from "../../detection/settings.js";
import { startRunner } from "./model.js";

/** Each holds a copy of the model, and starting one costs as much as some dozens of photos. */
const [MOST_PROCESSES, FILES_FOR_EACH] = [4, 32];

/**
 * A model's threads wait for each other, and for the decoder. So for many files on the CPU, several processes share the
 * cores, unless the threads are set. Another engine gets one process.
 */
export async function startRunners(
  settings: ModelSettings,
  files: number,
  signal: AbortSignal,
): Promise<Detector & { processes: number }> {
  const cores = availableParallelism();
  const count = settings.threads ? 1 : Math.min(MOST_PROCESSES, cores, Math.ceil(files / FILES_FOR_EACH));
  const first = await startRunner(count > 1 ? { ...settings, threads: Math.ceil(cores / count) } : settings, signal);
  const serving = first.serving as Serving;
  // One that cannot start, as for want of memory, leaves its share to the others.
  const started = await Promise.allSettled(
    Array.from({ length: serving.model.engine === "cpu" ? count - 1 : 0 }, serving.restart),
  );
  const others = started.flatMap((one) => {
    if (one.status === "rejected") return [];
    const runner = new Runner();
    void runner.swap({ ...serving, process: one.value });
    return runner;
  });
  const runners = [first, ...others];
  return {
    serving,
    processes: runners.length,
    detect: (task, signal) => runners.reduce((best, one) => (one.load < best.load ? one : best)).detect(task, signal),
    stop: async () => void (await Promise.all(runners.map((one) => one.stop()))),
  };
}
