import type { Logger } from "../telemetry/logger.js";
import { repeat, type Worker } from "./worker.js";

const CHECK_EVERY_MS = 250;
/** The clock runs on for this long after a good check, so this is the most that one absence adds to it. */
const TRUSTED_MS = 1000;
/** A longer gap between two good checks is an absence, as when the process was frozen. */
const ABSENT_AFTER_MS = 5000;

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

export function startUptime(isServing: () => Promise<boolean>, logger: Logger): Uptime & Worker {
  let [countedMs, backAtMs] = [0, 0];
  let checkedAtMs = performance.now();
  let wasServing = false;
  const sinceCheckMs = (): number => performance.now() - checkedAtMs;
  const nowMs = (): number => countedMs + (wasServing ? Math.min(sinceCheckMs(), TRUSTED_MS) : 0);

  const { stop } = repeat({ what: "count the uptime", pauseMs: CHECK_EVERY_MS, logger }, async () => {
    const isServingNow = await isServing();
    countedMs = nowMs();
    if (!isServingNow || sinceCheckMs() > ABSENT_AFTER_MS) backAtMs = countedMs;
    wasServing = isServingNow;
    checkedAtMs = performance.now();
  });
  return { nowMs, backForMs: () => (sinceCheckMs() > ABSENT_AFTER_MS ? 0 : nowMs() - backAtMs), stop };
}
