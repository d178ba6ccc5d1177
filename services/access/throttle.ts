import { LRUCache } from "lru-cache";

const MINUTE_MS = 60_000;

/** Allowances that hold a minute's worth of attempts, and refill evenly. */
const PER_MINUTE = { pair: 10, address: 60, email: 60 } as const;

export interface Attempt {
  email: string;
  address: string;
}

export interface Throttle {
  /** Counts an attempt as a failure. If it is one too many, counts nothing and gives the seconds to wait. */
  charge(attempt: Attempt): number | undefined;
  /** Takes back a charge, and trusts that address with that email from now on. */
  refund(attempt: Attempt): void;
}

/**
 * Limits failures for an email from an address, from an address, and for an email. An address that has logged in with
 * an email is held only to the first, so strangers elsewhere cannot keep its user out.
 */
export function createThrottle(nowMs: () => number): Throttle {
  const allowances = new LRUCache<string, { left: number; atMs: number }>({ max: 100_000 });
  const trusted = new LRUCache<string, true>({ max: 100_000 });

  function allowancesOf({ email, address }: Attempt): { key: string; most: number; left: number }[] {
    const pair = `${address} ${email}`;
    const limits: [string, number][] = [[pair, PER_MINUTE.pair]];
    if (!trusted.has(pair)) limits.push([`${address} `, PER_MINUTE.address], [` ${email}`, PER_MINUTE.email]);
    return limits.map(([key, most]) => {
      const { left, atMs } = allowances.get(key) ?? { left: most, atMs: nowMs() };
      return { key, most, left: Math.min(most, left + ((nowMs() - atMs) * most) / MINUTE_MS) };
    });
  }

  return {
    charge(attempt) {
      const all = allowancesOf(attempt);
      const seconds = Math.max(...all.map(({ left, most }) => Math.ceil(((1 - left) * 60) / most)));
      if (seconds > 0) return seconds;
      for (const { key, left } of all) allowances.set(key, { left: left - 1, atMs: nowMs() });
      return undefined;
    },
    refund(attempt) {
      for (const { key, left } of allowancesOf(attempt)) allowances.set(key, { left: left + 1, atMs: nowMs() });
      trusted.set(`${attempt.address} ${attempt.email}`, true);
    },
  };
}
