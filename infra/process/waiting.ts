// The console uses this file too, so it imports nothing of Node's.

/** Node runs a longer timer after one millisecond, so longer waits are cut to this: nearly 25 days. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Ends with the limit, with the signal, or when the function that `register` is given is called. */
function wait(limitMs?: number, signal?: AbortSignal, register?: (wake: () => void) => void): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = limitMs === undefined ? undefined : setTimeout(wake, Math.min(limitMs, MAX_TIMER_MS));
    signal?.addEventListener("abort", wake);
    register?.(wake);
  });
}

/** Waits, and returns early without an error when the signal aborts. */
export function pause(durationMs: number, signal?: AbortSignal): Promise<void> {
  return wait(durationMs, signal);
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
  #waiters = new Set<{ wanted: number; wake?: () => void }>();
  value: number;

  constructor(value: number) {
    this.value = value;
  }

  raise(value: number): void {
    this.value = value;
    for (const waiter of this.#waiters) if (waiter.wanted <= value) waiter.wake?.();
  }

  /** False if the signal aborted or the limit passed first. */
  async reached(wanted: number, signal?: AbortSignal, limitMs?: number): Promise<boolean> {
    if (this.value >= wanted) return true;
    const waiter = { wanted };
    await wait(limitMs, signal, (wake) => this.#waiters.add(Object.assign(waiter, { wake })));
    this.#waiters.delete(waiter);
    return this.value >= wanted;
  }

  reachedWithin(wanted: number, limitMs: number): Promise<boolean> {
    return this.reached(wanted, undefined, limitMs);
  }
}

/** Lets `size` pieces of work run at once, in order. One that has waited `waitMs` begins anyway, so that none hangs on others. */
export function createWindow(size: number, waitMs: number): <T>(work: () => Promise<T>) => Promise<T> {
  const ended = new Watermark(0);
  let begun = 0;
  return async (work) => {
    if (++begun - size > ended.value) await ended.reachedWithin(begun - size, waitMs);
    try {
      return await work();
    } finally {
      ended.raise(ended.value + 1);
    }
  };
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
    if (!this.#isNotified) await wait(atMostMs, signal, (wake) => (this.#wake = wake));
    this.#isNotified = false;
  }
}
