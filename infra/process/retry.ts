import { pause } from "./waiting.js";

/** Pauses that double with each failure in a row. */
export interface Backoff {
  firstMs: number;
  maxMs?: number;
  /** Takes up to half off each pause at random, so that many clients do not come back in the same instant. */
  jitter?: boolean;
  /** Holds the pause after so many doublings, and lets it grow again after so many tries. */
  quickPhase?: { doublings: number; tries: number };
}

/** `failures` counts those before the latest, so the first pause is that for 0. */
export function backoffMs({ firstMs, maxMs, jitter, quickPhase }: Backoff, failures: number): number {
  const { doublings, tries } = quickPhase ?? { doublings: 0, tries: 0 };
  const exponent = Math.min(failures, doublings) + Math.max(0, failures - tries);
  return Math.min(maxMs ?? Infinity, firstMs * 2 ** exponent) * (jitter ? 0.5 + Math.random() / 2 : 1);
}

export interface RetryPolicy {
  backoff: Backoff;
  signal?: AbortSignal;
  /** Asked after each failure, with the number of those before it. By default, every failure is retried. */
  shouldRetry?(error: unknown, failures: number): boolean;
  /** Called before each pause. */
  onRetry?(error: unknown, failures: number): void;
}

/** Tries until it succeeds. Rejects with the latest error once that is not to be retried, or the signal has aborted. */
export async function retry<Result>(attempt: () => Promise<Result>, policy: RetryPolicy): Promise<Result> {
  const { backoff, signal, shouldRetry, onRetry } = policy;
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (signal?.aborted || shouldRetry?.(error, failures) === false) throw error;
      onRetry?.(error, failures);
      await pause(backoffMs(backoff, failures), signal);
      if (signal?.aborted) throw error;
    }
  }
}
