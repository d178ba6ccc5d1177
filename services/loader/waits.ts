import type { Step } from "#domain/fleet/wire.js";

interface Wait {
  version: string;
  step: Step;
  /** In a row. */
  failures: number;
  untilMs: number;
}

/** When each resource may be tried again. Times are of a clock that only runs forward, so a restart forgets them. */
export class Waits {
  readonly #waits = new Map<string, Wait>();
  readonly #stepsMs: number[];
  readonly #nowMs: () => number;

  constructor(stepsMs: number[], nowMs = (): number => performance.now()) {
    this.#stepsMs = stepsMs;
    this.#nowMs = nowMs;
  }

  /** Gives the length of the wait. */
  begin(name: string, version: string, step: Step): number {
    const earlier = this.#waits.get(name);
    const failures = earlier?.version === version ? earlier.failures : 0;
    const waitMs = this.#stepsMs[Math.min(failures, this.#stepsMs.length - 1)] ?? 0;
    this.#waits.set(name, { version, step, failures: failures + 1, untilMs: this.#nowMs() + waitMs });
    return waitMs;
  }

  holds(name: string, version: string): boolean {
    const wait = this.#waits.get(name);
    return wait?.version === version && wait.untilMs > this.#nowMs();
  }

  forget(name: string): void {
    this.#waits.delete(name);
  }

  keepOnly(names: string[]): void {
    for (const name of this.#waits.keys()) if (!names.includes(name)) this.forget(name);
  }

  /** Ends the wait of a resource, or with no name those that a dropped link began. Their next waits still grow. */
  cutShort(name?: string): void {
    for (const [other, wait] of this.#waits) if (name ? other === name : wait.step === "paused") wait.untilMs = 0;
  }

  /** Until the first wait ends that had not ended at `sinceMs`. */
  nextInMs(sinceMs: number): number {
    const ends = [...this.#waits.values()].map(({ untilMs }) => untilMs).filter((untilMs) => untilMs > sinceMs);
    // A timer may fire a little early.
    return Math.max(0, Math.min(...ends) - this.#nowMs()) + 2;
  }
}
