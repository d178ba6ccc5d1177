import type { Uptime } from "./uptime.js";

/** Gives the uptime at which the thing with this wall-clock stamp happened. */
export type UptimeOf = (stampMs: number) => number;

/** By stamp, how much uptime has passed since. */
export type Ages = Map<number, number>;

/**
 * Times the waits of one entity. A wait begins at an event, whose stamp may come from a clock that has been set since,
 * or from another machine's. So the stamp only names the wait, and its age is the uptime since it was first seen.
 */
export class Stopwatch {
  #uptime: Uptime;
  /** Changed in place, since an entity may have thousands of waits, and few of them are new at a look. */
  #waits: Map<number, { startMs: number; isAsked: boolean }>;
  #lookedAtMs: number;

  /** `ages` are those that an earlier process had counted. */
  constructor(uptime: Uptime, ages?: Ages) {
    this.#uptime = uptime;
    this.#waits = new Map(
      [...(ages ?? [])].map(([stampMs, ageMs]) => [stampMs, { startMs: uptime.nowMs() - ageMs, isAsked: true }]),
    );
    this.#lookedAtMs = uptime.nowMs();
  }

  get ages(): Ages {
    const nowMs = this.#uptime.nowMs();
    return new Map(
      [...this.#waits].filter(([, { isAsked }]) => isAsked).map(([stampMs, { startMs }]) => [stampMs, nowMs - startMs]),
    );
  }

  /** Undefined for a stamp that it does not know. */
  startOf(stampMs: number): number | undefined {
    return this.#waits.get(stampMs)?.startMs;
  }

  /** A stamp that is new begins its wait now. One that was not asked for since the last look is forgotten. */
  look(): UptimeOf {
    return this.#look(0);
  }

  /** For a caller that looks seldom: the wall clock says when, since the last look or the start, a new stamp was made. */
  lookBack(): UptimeOf {
    return this.#look(this.#uptime.nowMs() - this.#lookedAtMs);
  }

  #look(maxAgeMs: number): UptimeOf {
    this.#waits.forEach((wait, stampMs) => {
      if (!wait.isAsked) this.#waits.delete(stampMs);
      wait.isAsked = false;
    });
    const [nowMs, wallMs] = [this.#uptime.nowMs(), Date.now()];
    this.#lookedAtMs = nowMs;
    return (stampMs) => {
      let wait = this.#waits.get(stampMs);
      if (!wait) {
        wait = { startMs: nowMs - Math.min(Math.max(0, wallMs - stampMs), maxAgeMs), isAsked: true };
        this.#waits.set(stampMs, wait);
      }
      wait.isAsked = true;
      return wait.startMs;
    };
  }
}
