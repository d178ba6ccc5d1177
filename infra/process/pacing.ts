import { pause } from "./waiting.js";

const SLICE_MS = 1;
const MAX_REST_MS = 20;

/**
 * For long work in the process that also delivers. Awaited between its steps, it rests about as long as the work ran, so
 * that a command, which takes several turns of the event loop, mostly finds the loop free.
 */
export function createPacer(): () => Promise<void> | undefined {
  let resumedAtMs = performance.now();
  return () => {
    const workedMs = performance.now() - resumedAtMs;
    if (workedMs < SLICE_MS) return undefined;
    return pause(Math.min(workedMs, MAX_REST_MS)).then(() => {
      resumedAtMs = performance.now();
    });
  };
}
