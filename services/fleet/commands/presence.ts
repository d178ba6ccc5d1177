import type { Presence } from "#domain/fleet/rollouts.js";
import type { Bucket } from "#infra/event-log/nats/buckets.js";

const DEVICES_AT_ONCE = 32;

/** When each device was last heard from. This is not history, so it is kept in a bucket and not in the log. */
export interface Presences {
  note(serial: string, options?: { isAtWork: boolean }): Promise<void>;
  of(serials: string[]): Promise<Map<string, Presence>>;
}

export function presencesIn(bucket: Bucket): Presences {
  const keysOf = (serial: string): string[] => [`contact ${serial}`, `work ${serial}`];
  return {
    note(serial, options) {
      const keys = keysOf(serial).slice(0, options?.isAtWork ? 2 : 1);
      return bucket.putAll(keys.map((key) => [key, String(Date.now())]));
    },
    async of(serials) {
      const found = new Map<string, Presence>();
      for (let start = 0; start < serials.length; start += DEVICES_AT_ONCE) {
        const some = serials.slice(start, start + DEVICES_AT_ONCE);
        const times = (await bucket.getAll(some.flatMap(keysOf))).map((time) => time && Number(time.toString()));
        for (const [index, serial] of some.entries())
          found.set(serial, { contactMs: times[2 * index], workMs: times[2 * index + 1] });
      }
      return found;
    },
  };
}
