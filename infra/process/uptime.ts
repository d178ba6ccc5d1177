import type { Logger } from "../telemetry/logger.js";
import { repeat, type Worker } from "./worker.js";

const CHECK_EVERY_MS = { away: 250, busy: 1000, idle: 4000 };
/** After a good check the clock runs on until the next is this late. So one absence adds little more than a pause. */
const LATE_MS = 500;
/** A check that is later than this shows an absence, as when the process was frozen. */
const ABSENT_AFTER_MS = 4000;

/**
 * The clock for every wait whose end is held against somebody. It runs only while agents and devices can reach the
 * server and be heard, and knows nothing of the wall clock.
 */
export interface Uptime {
  /** Counts from 0 at the start of the process, and never goes back. */
  nowMs(): number;
  /** How much of that has passed since the start, or since the latest absence. */
  backForMs(): number;
}

export function startUptime(isServing: () => Promise<boolean>, isIdle: () => boolean, logger: Logger): Uptime & Worker {
  let [countedMs, backAtMs, trustedMs, pauseMs] = [0, 0, 0, CHECK_EVERY_MS.away];
  let checkedAtMs = performance.now();
  const sinceCheckMs = (): number => performance.now() - checkedAtMs;
  const isOverdue = (): boolean => sinceCheckMs() > pauseMs + ABSENT_AFTER_MS;
  const nowMs = (): number => countedMs + Math.min(sinceCheckMs(), trustedMs);

  const { stop } = repeat({ what: "count the uptime", pauseMs: () => pauseMs, logger }, async () => {
    const isServingNow = await isServing();
    countedMs = nowMs();
    if (!isServingNow || isOverdue()) backAtMs = countedMs;
    pauseMs = CHECK_EVERY_MS[!isServingNow ? "away" : isIdle() ? "idle" : "busy"];
    trustedMs = isServingNow ? pauseMs + LATE_MS : 0;
    checkedAtMs = performance.now();
  });
  return { nowMs, backForMs: () => (isOverdue() ? 0 : nowMs() - backAtMs), stop };
}
