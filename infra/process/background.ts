import type { Logger } from "pino";
import { pause } from "./waiting.js";

export interface Stoppable {
  stop(): Promise<void>;
}

export interface Repeat {
  /** Completes "could not …" in the log. */
  what: string;
  /** The pause after each round, whether it failed or not. */
  pauseMs: number;
  logger: Logger;
}

/** Runs a round of work again and again until stopped. A lasting failure is logged once, and so is its end. */
export function repeat({ what, pauseMs, logger }: Repeat, round: (stopped: AbortSignal) => Promise<void>): Stoppable {
  const stopping = new AbortController();
  const { signal } = stopping;
  const finished = (async () => {
    let failing = false;
    while (!signal.aborted) {
      try {
        await round(signal);
        if (failing && !signal.aborted) logger.info(`Able to ${what} again`);
        failing = false;
      } catch (error) {
        if (!failing && !signal.aborted) logger.warn({ err: error }, `Could not ${what}; trying again`);
        failing = true;
      }
      await pause(pauseMs, signal);
    }
  })();
  return {
    async stop() {
      stopping.abort();
      await finished;
    },
  };
}
