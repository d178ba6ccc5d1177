import type { Logger } from "../telemetry/logger.js";
import { repeat, type Worker } from "./worker.js";

/** After a good check the clock runs on until the next is this late. With the rest, that is the most that one absence adds. */
const LATE_MS = 500;
const AWAY_REST_MS = 250;
/** A longer gap between two good checks is an absence, as when the process was frozen. */
const ABSENT_AFTER_MS = 6000;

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

/** `restMs` gives the time from a good check to the next, which must be well under six seconds. */
export function startUptime(isServing: () => Promise<boolean>, restMs: () => number, logger: Logger): Uptime & Worker {
  let [countedMs, backAtMs, trustedMs] = [0, 0, 0];
  let checkedAtMs = performance.now();
  const sinceCheckMs = (): number => performance.now() - checkedAtMs;
  const nowMs = (): number => countedMs + Math.min(sinceCheckMs(), trustedMs);
  const pauseMs = (): number => (trustedMs > 0 ? trustedMs - LATE_MS : AWAY_REST_MS);

  const { stop } = repeat({ what: "count the uptime", pauseMs, logger }, async () => {
    const isServingNow = await isServing();
    countedMs = nowMs();
    if (!isServingNow || sinceCheckMs() > ABSENT_AFTER_MS) backAtMs = countedMs;
    trustedMs = isServingNow ? restMs() + LATE_MS : 0;
    checkedAtMs = performance.now();
  });
  return { nowMs, backForMs: () => (sinceCheckMs() > ABSENT_AFTER_MS ? 0 : nowMs() - backAtMs), stop };
}
