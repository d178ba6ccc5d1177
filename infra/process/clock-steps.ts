import type { Logger } from "../telemetry/logger.js";
import type { Metrics } from "../telemetry/metrics.js";
import { repeat, type Worker } from "./worker.js";

const LOOK_EVERY_MS = 2000;
/** NTP corrects a small error by changing the pace of both clocks, which leaves their difference as it is. */
const LEAST_STEP_MS = 1000;

/** Logs and counts each jump of the wall clock against the monotonic one. Waking from sleep can look the same. */
export function watchClockSteps({ logger, metrics }: { logger: Logger; metrics: Metrics }): Worker {
  const steps = metrics.counter("clock_steps", "Times that the wall clock jumped by a second or more.");
  let offsetMs = Date.now() - performance.now();
  return repeat({ what: "watch the clock", pauseMs: LOOK_EVERY_MS, logger }, async () => {
    const [beforeMs, wallMs, afterMs] = [performance.now(), Date.now(), performance.now()];
    // A process that was held up between the readings would see a step where there is none.
    if (afterMs - beforeMs > LEAST_STEP_MS / 10) return;
    const stepMs = wallMs - afterMs - offsetMs;
    offsetMs += stepMs;
    if (Math.abs(stepMs) < LEAST_STEP_MS) return;
    steps.inc();
    const seconds = Math.round(stepMs / 1000);
    logger.warn(
      { seconds },
      `The clock stepped ${seconds > 0 ? "forwards" : "back"} by ${Math.abs(seconds)} s. Timeouts are not affected, ` +
        "but the times of events and expiries follow the clock. Check this machine's time service.",
    );
  });
}
