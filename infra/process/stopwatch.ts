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
  #starts: Map<number, number>;
  #lookedAtMs: number;

  /** `ages` are those that an earlier process had counted. */
  constructor(uptime: Uptime, ages?: Ages) {
    this.#uptime = uptime;
    this.#starts = new Map([...(ages ?? [])].map(([stampMs, ageMs]) => [stampMs, uptime.nowMs() - ageMs]));
    this.#lookedAtMs = uptime.nowMs();
  }

  get ages(): Ages {
    const nowMs = this.#uptime.nowMs();
    return new Map([...this.#starts].map(([stampMs, startMs]) => [stampMs, nowMs - startMs]));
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
    const [known, starts] = [this.#starts, new Map<number, number>()];
    const [nowMs, wallMs] = [this.#uptime.nowMs(), Date.now()];
    this.#starts = starts;
    this.#lookedAtMs = nowMs;
    return (stampMs) => {
      const startMs = known.get(stampMs) ?? nowMs - Math.min(Math.max(0, wallMs - stampMs), maxAgeMs);
      starts.set(stampMs, startMs);
      return startMs;
    };
  }
}
