import { derivedId } from "#infra/event-log/entities/command.js";
import { type Bucket, getJson } from "#infra/event-log/nats/buckets.js";
import { type Item, type Lanes, retryOutages } from "./lanes.js";
import type { Delivery, Link } from "./link.js";
import type { Reader } from "./reading.js";

const ID_HEADER = "x-fieldcast-id";
const RETRY_MS = 500;
const MOST_AT_ONCE = 256;

/** A lane that has no room moves to a queue of its own, so that the others go on. Calls must not overlap. */
export interface WaitingQueues {
  readonly count: number;
  has(lane: string): boolean;
  hold(lane: string, items: Item[]): Promise<void>;
  /** Tries the head of each queue that is due, and removes those that are empty. True if more can be done at once. */
  retry(): Promise<boolean>;
}

export interface WaitingOptions {
  link: Link;
  bucket: Bucket;
  queue: string;
  read: Reader;
  lanes: Lanes;
  /** Acknowledges items that have an outcome. */
  finish(items: Item[]): Promise<void>;
  signal: AbortSignal;
}

export async function openWaitingQueues(options: WaitingOptions): Promise<WaitingQueues> {
  const { link, bucket, queue, read, lanes, finish, signal } = options;
  const key = `waiting ${queue}`;
  const queueOf = (lane: string): string => `${queue}.waiting.${derivedId(lane)}`;
  const stored = (await retryOutages(signal, () => getJson<string[]>(bucket, key))) ?? [];
  const held = new Map(stored.map((lane) => [lane, { dueAtMs: 0, atOnce: 1 }]));
  const save = (): Promise<void> => retryOutages(signal, () => bucket.put(key, JSON.stringify([...held.keys()])));
  for (const lane of stored) await link.ensureQueue(queueOf(lane));

  async function headOf(lane: string, most: number): Promise<Item[]> {
    const items: Item[] = [];
    while (items.length < most) {
      const delivery: Delivery | undefined = await link.channel.basicGet({ queue: queueOf(lane) });
      if (!delivery) break;
      items.push({ delivery, content: read(delivery, delivery.headers?.[ID_HEADER]) });
    }
    return items;
  }

  return {
    get count() {
      return held.size;
    },
    has: (lane) => held.has(lane),

    async hold(lane, items) {
      if (items.length === 0) return;
      if (!held.has(lane)) {
        held.set(lane, { dueAtMs: performance.now() + RETRY_MS, atOnce: 1 });
        await save();
      }
      const copies = items.map(({ delivery, content }) => ({
        delivery,
        headers: { [ID_HEADER]: content.kind === "result" ? content.incoming.result.messageId : "" },
      }));
      await link.copyTo(queueOf(lane), copies);
    },

    async retry() {
      let hasMore = false;
      for (const [lane, pace] of held) {
        if (pace.dueAtMs > performance.now()) continue;
        const items = await headOf(lane, pace.atOnce);
        if (items.length === 0) {
          await link.channel.queueDelete({ queue: queueOf(lane), ifEmpty: true });
          held.delete(lane);
          await save();
          continue;
        }
        await lanes.apply(lane, [...(await lanes.sort(items)).values()].flat());
        await finish(items.filter(({ outcome }) => outcome));
        const left = items.filter(({ outcome }) => !outcome);
        // The broker puts each back in its old place.
        for (const { delivery } of left) link.channel.basicNack({ deliveryTag: delivery.deliveryTag, requeue: true });
        hasMore ||= left.length === 0;
        pace.atOnce = left.length > 0 ? 1 : Math.min(MOST_AT_ONCE, pace.atOnce * 4);
        pace.dueAtMs = left.length > 0 ? performance.now() + RETRY_MS : 0;
      }
      return hasMore;
    },
  };
}
