import { type Ages, Stopwatch } from "../process/stopwatch.js";
import type { Uptime } from "../process/uptime.js";
import { repeat, type Worker } from "../process/worker.js";
import type { Logger } from "../telemetry/logger.js";
import { snapshotsIn } from "./entities/snapshots.js";
import type { Bucket } from "./nats/buckets.js";

const NAME = "stopwatches";
const SAVE_MS = 60_000;
/** Stamps name the waits, so the ages hold for any position in the log. */
const NO_MARK = { sequence: 0, hash: "" };

/** A stopwatch for each entity. Their ages outlast a restart, so that a wait of days ends on a server that restarts daily. */
export interface Stopwatches extends Worker {
  of(id: string): Stopwatch;
  forget(id: string): void;
}

/** The bucket may be a derived one: losing the ages only makes waits longer. */
export async function keepStopwatches(bucket: Bucket, uptime: Uptime, logger: Logger): Promise<Stopwatches> {
  const snapshots = snapshotsIn(bucket);
  const saved = (await snapshots.load<Map<string, Ages>>(NAME))?.state ?? new Map<string, Ages>();
  const stopwatches = new Map<string, Stopwatch>();

  async function save(): Promise<void> {
    if (stopwatches.size === 0) return;
    await snapshots.save(NAME, NO_MARK, new Map([...stopwatches].map(([id, { ages }]) => [id, ages]))).saved;
  }

  const saving = repeat({ what: "save how long the waits have run", pauseMs: SAVE_MS, logger }, save);
  return {
    of(id) {
      const stopwatch = stopwatches.get(id) ?? new Stopwatch(uptime, saved.get(id));
      saved.delete(id);
      stopwatches.set(id, stopwatch);
      return stopwatch;
    },
    forget: (id) => void stopwatches.delete(id),
    stop: () => saving.stop().then(save),
  };
}
