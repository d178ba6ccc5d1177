// The console uses this file too, so it imports nothing of Node's.

/** Node runs a longer timer after one millisecond, so longer waits are cut to this: nearly 25 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Waits, and returns early without an error when the signal aborts. */
export function pause(durationMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.min(durationMs, MAX_TIMER_MS));
    signal?.addEventListener("abort", wake);
  });
}

let turn: Promise<void> | undefined;

/** Waits for the event loop to take in what has arrived. All who wait go on together, so their writes can share a packet. */
export function endOfTurn(): Promise<void> {
  turn ??= new Promise((resolve) => {
    setImmediate(() => {
      turn = undefined;
      resolve();
    });
  });
  return turn;
}

/** The work's result, or the given error if it takes too long. The work itself goes on. */
export async function within<T>(limitMs: number, work: Promise<T>, tooLate: () => Error): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(tooLate()), Math.min(limitMs, MAX_TIMER_MS));
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets callers share one run of `ask`, but never a run that began before their call: every answer is fresh. */
export function shareFresh<T>(ask: () => Promise<T>): () => Promise<T> {
  let running: Promise<T> | undefined;
  let next: Promise<T> | undefined;
  const start = (): Promise<T> => {
    next = undefined;
    running = ask().finally(() => {
      running = undefined;
    });
    return running;
  };
  return () => {
    if (!running && !next) return start();
    next ??= running?.then(start, start);
    return next ?? start();
  };
}

/** A number that rises, and that callers can wait for. */
export class Watermark {
  #waiters = new Set<{ wanted: number; wake: () => void }>();
  value: number;

  constructor(value: number) {
    this.value = value;
  }

  raise(value: number): void {
    this.value = value;
    for (const waiter of this.#waiters) if (waiter.wanted <= value) waiter.wake();
  }

  /** False if the signal aborted first. */
  async reached(wanted: number, signal: AbortSignal): Promise<boolean> {
    if (this.value >= wanted || signal.aborted) return this.value >= wanted;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        this.#waiters.delete(waiter);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      const waiter = { wanted, wake };
      this.#waiters.add(waiter);
      signal.addEventListener("abort", wake);
    });
    return this.value >= wanted;
  }

  async reachedWithin(wanted: number, limitMs: number): Promise<boolean> {
    if (this.value >= wanted) return true;
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), Math.min(limitMs, MAX_TIMER_MS));
    return this.reached(wanted, deadline.signal).finally(() => clearTimeout(timer));
  }
}

/** Wakes one waiting worker. A notification that nobody is waiting for is kept for the next wait. */
export class Wakeup {
  #isNotified = false;
  #wake?: () => void;

  notify(): void {
    this.#isNotified = true;
    this.#wake?.();
  }

  async wait(signal: AbortSignal, atMostMs?: number): Promise<void> {
    if (!this.#isNotified && !signal.aborted) {
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          clearTimeout(timer);
          signal.removeEventListener("abort", wake);
          this.#wake = undefined;
          resolve();
        };
        const timer = atMostMs === undefined ? undefined : setTimeout(wake, Math.min(atMostMs, MAX_TIMER_MS));
        signal.addEventListener("abort", wake);
        this.#wake = wake;
      });
    }
    this.#isNotified = false;
  }
}
