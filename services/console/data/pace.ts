const LEAST_REST_MS = 1000;
/** After a slow answer the rest is this many times as long, so no console keeps the server busy. */
const REST_FACTOR = 3;
const MOST_REST_MS = 15_000;

export interface Clock {
  nowMs(): number;
  /** Returns the function that cancels it. */
  after(delayMs: number, run: () => void): () => void;
}

export interface Pacer {
  /** Asks for a run that begins after this call. Any number of calls may share it. */
  soon(): void;
  /** The same without the rest, for what the person has just done. */
  now(): void;
  stop(): void;
}

/** Runs `work` one at a time, with rests between. It must not reject; it may resolve with when it wants to run again. */
export function createPacer(work: () => Promise<number | undefined>, clock: Clock): Pacer {
  let wanted: "soon" | "now" | undefined;
  let [isRunning, isStopped, restsUntilMs] = [false, false, -Infinity];
  let cancel: (() => void) | undefined;

  async function run(): Promise<void> {
    [wanted, isRunning] = [undefined, true];
    const startMs = clock.nowMs();
    const againAfterMs = await work();
    const restMs = Math.min(MOST_REST_MS, Math.max(LEAST_REST_MS, REST_FACTOR * (clock.nowMs() - startMs)));
    isRunning = false;
    restsUntilMs = clock.nowMs() + Math.max(restMs, againAfterMs ?? 0);
    if (againAfterMs !== undefined) wanted ??= "soon";
    plan();
  }

  function plan(): void {
    cancel?.();
    if (!wanted || isRunning || isStopped) return;
    const delayMs = wanted === "now" ? 0 : restsUntilMs - clock.nowMs();
    if (delayMs <= 0) void run();
    else cancel = clock.after(delayMs, () => void run());
  }

  return {
    soon() {
      wanted ??= "soon";
      plan();
    },
    now() {
      wanted = "now";
      plan();
    },
    stop() {
      isStopped = true;
      plan();
    },
  };
}

/** Each is a stream (`session/grid-7`) or a whole kind (`session`). The topic `*` is anything. */
export function concerns(changed: string, topic: string): boolean {
  const isKindOf = (kind: string, stream: string): boolean => !kind.includes("/") && stream.startsWith(`${kind}/`);
  return topic === "*" || changed === topic || isKindOf(topic, changed) || isKindOf(changed, topic);
}
