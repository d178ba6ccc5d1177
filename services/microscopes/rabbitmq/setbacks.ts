import { type Backoff, retry } from "#infra/process/retry.js";
import type { Logger } from "#infra/telemetry/logger.js";

const BACKOFF: Backoff = { firstMs: 250, maxMs: 5000 };

/** Tries a step until it succeeds or the connection is to end. `what` completes "cannot …", and names nothing secret. */
export type Insist = <Result>(what: string, step: () => Promise<Result>) => Promise<Result>;

export interface SetbackOptions {
  logger: Logger;
  signal: AbortSignal;
  /** Runs before each new try. */
  mend(): Promise<void>;
  /** Told which steps are failing, whenever that changes. */
  onChange(failing: string[]): void;
}

/**
 * Connecting again would give back the messages in hand. A quorum queue counts that against each, and drops it at its
 * delivery limit. So a step that fails is tried again on the same connection.
 */
export function createInsist({ logger, signal, mend, onChange }: SetbackOptions): Insist {
  const failing = new Set<string>();
  return (what, step) => {
    let hasFailed = false;
    function onRetry(error: unknown): void {
      if (hasFailed) return;
      hasFailed = true;
      logger.warn({ err: error }, `The RabbitMQ bridge cannot ${what}; trying again`);
      onChange([...failing.add(what)]);
    }
    return retry(() => (hasFailed ? mend().then(step) : step()), { backoff: BACKOFF, signal, onRetry }).finally(() => {
      if (hasFailed && failing.delete(what)) onChange([...failing]);
    });
  };
}
