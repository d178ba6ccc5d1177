import { setMaxListeners } from "node:events";
import type { Logger } from "pino";
import { pause } from "./waiting.js";

export interface Health {
  status: "ok" | "degraded" | "down";
  details: string;
}

/** What runs in the background, from its `start…` function until it is stopped. */
export interface Worker {
  /** Resolves once its work has ended. */
  stop(): Promise<void>;
  health?(): Health;
}

/** The tasks of one worker. `stop` aborts the signal and waits for them all. */
export interface TaskGroup extends Worker {
  signal: AbortSignal;
  /** The task must report its own failure. */
  add(task: Promise<unknown>): void;
}

export function createTaskGroup(): TaskGroup {
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const running = new Set<Promise<unknown>>();
  return {
    signal: stopping.signal,
    add(task) {
      const tracked = task.finally(() => running.delete(tracked));
      running.add(tracked);
    },
    async stop() {
      stopping.abort();
      // A task may add another as it ends.
      while (running.size > 0) await Promise.all(running);
    },
  };
}

export interface Loop {
  /** Completes "could not …" in the log. */
  what: string;
  /** The pause after each round, whether it failed or not. */
  pauseMs: number | (() => number);
  logger: Logger;
  /** For a worker that has other tasks, with which the loop is to stop. */
  tasks?: TaskGroup;
}

/** Runs a round of work again and again until stopped. A lasting failure is logged once, and so is its end. */
export function repeat(loop: Loop, round: (stopped: AbortSignal) => Promise<void>): Worker {
  const { what, pauseMs, logger, tasks = createTaskGroup() } = loop;
  const { signal, add, stop } = tasks;
  async function run(): Promise<void> {
    let isFailing = false;
    while (!signal.aborted) {
      try {
        await round(signal);
        if (isFailing && !signal.aborted) logger.info(`Able to ${what} again`);
        isFailing = false;
      } catch (error) {
        if (!isFailing && !signal.aborted) logger.warn({ err: error }, `Could not ${what}; trying again`);
        isFailing = true;
      }
      await pause(typeof pauseMs === "number" ? pauseMs : pauseMs(), signal);
    }
  }
  add(run());
  return { stop };
}
