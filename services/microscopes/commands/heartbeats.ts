import type { EventStore } from "#infra/event-log/event-store.js";
import { getJson } from "#infra/event-log/nats/buckets.js";

/** Longer than any `heartbeat_timeout_seconds`. */
const KEEP_MS = 2 * 86_400_000;

/** When each connection was last heard from. This is not history, so it is kept in a bucket and not in the log. */
export interface Heartbeats {
  note(connectionId: string, timeMs: number): Promise<void>;
  lastOf(connectionId: string): Promise<number | undefined>;
}

export async function openHeartbeats(store: EventStore): Promise<Heartbeats> {
  const bucket = await store.derivedBucket("heartbeats", KEEP_MS);
  return {
    note: (connectionId, timeMs) => bucket.put(connectionId, String(timeMs)),
    lastOf: (connectionId) => getJson<number>(bucket, connectionId),
  };
}
