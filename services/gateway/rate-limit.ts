import { LRUCache } from "lru-cache";
import type { Principal } from "#domain/access/roles.js";
import { Postponed } from "./http/problems.js";

const MINUTE_MS = 60_000;

/** A caller has used up one of its own allowances. */
export class OverLimit extends Postponed {}

/**
 * Each key has a minute's worth of requests in hand, which refills evenly. Each gateway counts for itself. `usual` holds
 * for a key with no limit of its own, unless it is an admin's.
 */
export function createRateLimit(nowMs: () => number): (principal: Principal, usual?: number) => void {
  const allowances = new LRUCache<string, { left: number; atMs: number }>({ max: 10_000 });
  return ({ actor, role, requestsPerMinute: own }, usual) => {
    const requestsPerMinute = own ?? (role === "admin" ? undefined : usual);
    if (requestsPerMinute === undefined) return;
    const atMs = nowMs();
    const before = allowances.get(actor) ?? { left: requestsPerMinute, atMs };
    const left = Math.min(requestsPerMinute, before.left + ((atMs - before.atMs) * requestsPerMinute) / MINUTE_MS);
    if (left < 1) {
      const seconds = Math.ceil(((1 - left) * 60) / requestsPerMinute);
      throw new OverLimit(`This key may make ${requestsPerMinute} requests a minute.`, seconds);
    }
    allowances.set(actor, { left: left - 1, atMs });
  };
}
