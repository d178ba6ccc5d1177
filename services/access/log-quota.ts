import { LRUCache } from "lru-cache";
import type { Principal } from "#domain/access/roles.js";
import { type Commit, encodeData, type RecordedEvent } from "#infra/event-log/log/commit.js";
import { OverLimit } from "../gateway/rate-limit.js";

const DAY_MS = 86_400_000;
/** About what an event takes beside its data. */
const METADATA_BYTES = 300;

interface Usage {
  bytes: number;
  atMs: number;
  /** Unknown until the caller has come to this process. */
  bytesPerDay?: number;
}

/**
 * Each caller has a day's worth of bytes in hand, which refills evenly. The count is taken from the commits that every
 * process hears anyway, so gateways share it and nothing is written for it. It begins anew with the process.
 */
export interface LogQuota {
  count(commit: Commit): void;
  /** Refuses a caller who has nothing left. The request that empties the allowance is stored whole, as a debt. */
  check(principal: Principal): void;
}

/** `usual` holds for a caller with no limit of its own, unless it is an admin. */
export function createLogQuota(usual: number, nowMs: () => number): LogQuota {
  const usages = new LRUCache<string, Usage>({ max: 10_000 });

  function usageOf(actor: string, bytesPerDay?: number): Usage {
    const atMs = nowMs();
    const usage = usages.get(actor) ?? { bytes: 0, atMs };
    usages.set(actor, usage);
    usage.bytesPerDay ??= bytesPerDay;
    if (usage.bytesPerDay === undefined) return usage;
    usage.bytes = Math.max(0, usage.bytes - ((atMs - usage.atMs) * usage.bytesPerDay) / DAY_MS);
    usage.atMs = atMs;
    return usage;
  }

  return {
    count({ events, sizeBytes }) {
      const actor = events[0]?.actor;
      if (actor === undefined) return;
      if (events.every((event) => event.actor === actor)) usageOf(actor).bytes += sizeBytes;
      else for (const [sharer, share] of sharesOf(events)) usageOf(sharer).bytes += share * sizeBytes;
    },

    check({ actor, role, logBytesPerDay: own }) {
      const bytesPerDay = own ?? (role === "admin" ? undefined : usual);
      if (bytesPerDay === undefined) return;
      const debt = usageOf(actor, bytesPerDay).bytes - bytesPerDay;
      if (debt <= 0) return;
      const wayOn = own === undefined ? "raise FIELDCAST_MAX_LOG_BYTES_PER_DAY" : "grant a higher log_bytes_per_day";
      throw new OverLimit(
        `This key may add ${bytesPerDay} bytes a day to the log, and has used them up. An admin can ${wayOn}.`,
        Math.ceil(((debt / bytesPerDay) * DAY_MS) / 1000),
      );
    },
  };
}

/** Each actor's fraction of a commit that several share. */
function sharesOf(events: RecordedEvent[]): [actor: string, share: number][] {
  const sizes = new Map<string, number>();
  for (const { actor, body } of events)
    sizes.set(actor, (sizes.get(actor) ?? 0) + Buffer.byteLength(encodeData(body)) + METADATA_BYTES);
  const total = [...sizes.values()].reduce((sum, size) => sum + size);
  return [...sizes].map(([actor, size]) => [actor, size / total]);
}
