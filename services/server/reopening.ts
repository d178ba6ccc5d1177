import { type Backoff, retry } from "#infra/process/retry.js";
import { aborted } from "#infra/process/signals.js";
import { createTaskGroup, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";

const BACKOFF: Backoff = { firstMs: 500, maxMs: 10_000 };

export interface Run extends Worker {
  /** Resolves when what it holds in memory is of a history that the log no longer has. */
  outdated: Promise<void>;
}

/** Replaces a run that is outdated by a new one. That is the one sure way to empty every cache of every part. */
export function keepCurrent(first: Run, startAgain: () => Promise<Run>, logger: Logger): Worker {
  const tasks = createTaskGroup();
  const { signal } = tasks;
  const onRetry = (error: unknown): void => logger.error({ err: error }, "Could not start again; trying once more");
  async function replace(): Promise<void> {
    for (let run: Run | undefined = first; run; ) {
      await Promise.race([run.outdated, aborted(signal)]);
      await run.stop();
      if (signal.aborted) return;
      logger.info("Starting again, on the event log as it now is");
      run = await retry(startAgain, { backoff: BACKOFF, signal, onRetry }).catch(() => undefined);
    }
  }
  tasks.add(replace());
  return { stop: tasks.stop };
}
