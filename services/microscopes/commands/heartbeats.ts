import type { EventStore } from "#infra/event-log/event-store.js";
import { getJson } from "#infra/event-log/nats/buckets.js";
import type { Uptime } from "#infra/process/uptime.js";

/** Longer than any `heartbeat_timeout_seconds`. */
const KEEP_MS = 2 * 86_400_000;
/** One may be lost, and the next a little late. */
const LATE_AFTER_BEATS = 2.5;

type Beat = [timeMs: number, everyMs?: number];

/** When each connection was last heard from. This is not history, so it is kept in a bucket and not in the log. */
export interface Heartbeats {
  /** `everyMs` is how often the agent says that it sends them. */
  note(connectionId: string, timeMs: number, everyMs?: number): Promise<void>;
  lastOf(connectionId: string): Promise<number | undefined>;
  /** The time of the last one, if more should have come by now. */
  lateSince(connectionId: string): Promise<number | undefined>;
}

export async function openHeartbeats(store: EventStore, uptime: Uptime): Promise<Heartbeats> {
  const bucket = await store.derivedBucket("heartbeats", KEEP_MS);
  // Earlier releases stored the time alone.
  const beatOf = async (connectionId: string): Promise<Partial<Beat>> =>
    [(await getJson<Beat | number>(bucket, connectionId)) ?? []].flat() as Partial<Beat>;
  return {
    note: (connectionId, timeMs, everyMs) =>
      bucket.put(connectionId, JSON.stringify(everyMs ? [timeMs, everyMs] : [timeMs])),
    lastOf: async (connectionId) => (await beatOf(connectionId))[0],
    async lateSince(connectionId) {
      const [timeMs = Infinity, everyMs = Infinity] = await beatOf(connectionId);
      return Math.min(Date.now() - timeMs, uptime.backForMs()) > LATE_AFTER_BEATS * everyMs ? timeMs : undefined;
    },
  };
}
