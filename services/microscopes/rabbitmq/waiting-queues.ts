import { derivedId } from "#infra/event-log/entities/command.js";
import { type Bucket, getJson } from "#infra/event-log/nats/buckets.js";
import { type Item, type Lanes, retryOutages } from "./lanes.js";
import { CLASSIC, copyOf, type Delivery, fails, type Link } from "./link.js";
import type { Reader } from "./reading.js";
import type { Insist } from "./setbacks.js";

const ID_HEADER = "x-fieldcast-id";
const RETRY_MS = 500;
const MOST_AT_ONCE = 256;

/**
 * A lane that has no room moves to a queue of its own, so that the others go on. Calls must not overlap.
 * The queues are classic, because their heads are taken and put back twice a second.
 */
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
  insist: Insist;
  signal: AbortSignal;
}

export async function openWaitingQueues(options: WaitingOptions): Promise<WaitingQueues> {
  const { link, bucket, queue, read, lanes, finish, insist, signal } = options;
  const key = `waiting ${queue}`;
  const queueOf = (lane: string): string => `${queue}.waiting.${derivedId(lane)}`;
  const stored = (await retryOutages(signal, () => getJson<string[]>(bucket, key))) ?? [];
  const held = new Map(stored.map((lane) => [lane, { dueAtMs: 0, atOnce: 1 }]));
  const save = (): Promise<void> => retryOutages(signal, () => bucket.put(key, JSON.stringify([...held.keys()])));
  const send = link.openSender();
  for (const lane of stored) await makeClassic(queueOf(lane));

  async function headOf(name: string, most: number): Promise<Delivery[]> {
    const deliveries: Delivery[] = [];
    while (deliveries.length < most) {
      const delivery: Delivery | undefined = await link.channel.basicGet({ queue: name });
      if (!delivery) break;
      deliveries.push(delivery);
    }
    return deliveries;
  }

  /** One that exists may have another type, such as the virtual host's default. Cut off at any point, this goes on at the next call. */
  async function makeClassic(name: string): Promise<void> {
    const spare = `${name}.tmp`;
    const declare = (queue: string, passive = false): Promise<unknown> =>
      link.aside((channel) => channel.queueDeclare({ queue, passive, durable: true, arguments: CLASSIC }));
    if (await fails("PRECONDITION_FAILED", declare(name))) await move(name, spare);
    if (!(await fails("NOT_FOUND", declare(spare, true)))) await move(spare, name);
  }

  async function move(from: string, to: string): Promise<void> {
    await link.ensureQueue(to, CLASSIC);
    for (let some = await headOf(from, MOST_AT_ONCE); some.length > 0; some = await headOf(from, MOST_AT_ONCE)) {
      await send(some.map((delivery) => copyOf(delivery, to)));
      for (const { deliveryTag } of some) link.channel.basicAck({ deliveryTag });
    }
    await link.channel.queueDelete({ queue: from });
  }

  return {
    get count() {
      return held.size;
    },
    has: (lane) => held.has(lane),

    async hold(lane, items) {
      if (items.length === 0) return;
      const name = queueOf(lane);
      if (!held.has(lane)) {
        await insist("make a waiting queue", () => makeClassic(name));
        held.set(lane, { dueAtMs: performance.now() + RETRY_MS, atOnce: 1 });
        await save();
      }
      const copies = items.map(({ delivery, content }) =>
        copyOf(delivery, name, { [ID_HEADER]: content.kind === "result" ? content.incoming.result.messageId : "" }),
      );
      await insist("write to a waiting queue", () => link.ensureQueue(name, CLASSIC).then(() => send(copies)));
    },

    async retry() {
      let hasMore = false;
      for (const [lane, pace] of held) {
        if (pace.dueAtMs > performance.now()) continue;
        const items = (await headOf(queueOf(lane), pace.atOnce)).map(
          (delivery): Item => ({ delivery, content: read(delivery, delivery.headers?.[ID_HEADER]) }),
        );
        if (items.length === 0) {
          await link.channel.queueDelete({ queue: queueOf(lane), ifEmpty: true });
          held.delete(lane);
          await save();
          continue;
        }
        await insist("store messages", async () => {
          const sorted = await lanes.sort(items.filter(({ outcome }) => !outcome));
          await lanes.apply(lane, [...sorted.values()].flat());
        });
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
