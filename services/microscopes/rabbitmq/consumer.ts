import { type Bucket, getJson } from "#infra/event-log/nats/buckets.js";
import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { Wakeup } from "#infra/process/waiting.js";
import type { MicroscopeServices } from "../services.js";
import type { RabbitSettings } from "../settings.js";
import { createLanes, type Item, retryOutages } from "./lanes.js";
import type { Delivery, Link } from "./link.js";
import { Occurrences, type Remembered } from "./occurrences.js";
import type { Reader } from "./reading.js";
import { openWaitingQueues } from "./waiting-queues.js";

const TICK_MS = 500;

export interface ConsumerOptions {
  services: MicroscopeServices;
  link: Link;
  bucket: Bucket;
  settings: RabbitSettings;
  read: Reader;
  /** Told how many sessions have messages waiting for room. */
  onWaiting(count: number): void;
}

/** Works until the signal aborts, and then finishes what the broker has already handed over. */
export type Consume = (ending: AbortSignal) => Promise<void>;

/** Becomes the queue's only consumer, because two would take a session's messages out of order. */
export async function subscribe(options: ConsumerOptions): Promise<Consume> {
  const { link, settings } = options;
  const inbox: Delivery[] = [];
  const wakeup = new Wakeup();
  await link.channel.basicQos({ prefetchCount: settings.prefetch });
  const { consumerTag } = await link.channel.basicConsume({ queue: settings.queue, exclusive: true }, (delivery) => {
    inbox.push(delivery);
    // The rest of what came in the same packet joins the batch.
    if (inbox.length === 1) setImmediate(() => wakeup.notify());
  });
  return async (ending) => {
    const intake = await openIntake(options, inbox, ending);
    while (!ending.aborted) {
      await intake.take(inbox.splice(0));
      if (!(await intake.tend()) && inbox.length === 0) await wakeup.wait(ending, TICK_MS);
    }
    if (link.lost.aborted) return;
    await link.channel.basicCancel(consumerTag);
    await new Promise(setImmediate);
    await intake.take(inbox.splice(0));
  };
}

interface Intake {
  take(deliveries: Delivery[]): Promise<void>;
  /** Does what is due between batches. True if there is more of it. */
  tend(): Promise<boolean>;
}

async function openIntake(options: ConsumerOptions, inbox: readonly Delivery[], signal: AbortSignal): Promise<Intake> {
  const { services, link, bucket, settings, read, onWaiting } = options;
  const { queue, deadLetterQueue } = settings;
  const { metrics, logger } = services;
  const key = `occurrences ${queue}`;
  const inherited = await retryOutages(signal, () => getJson<Remembered[]>(bucket, key));
  const occurrences = new Occurrences(inherited ?? [], performance.now());
  const remember = (): Promise<void> =>
    retryOutages(signal, () => bucket.put(key, JSON.stringify(occurrences.remembered())));
  const lanes = createLanes(services, signal);
  const waiting = await openWaitingQueues({ link, bucket, queue, read, lanes, finish, signal });
  let tidiedAtMs = 0;

  async function finish(items: Item[]): Promise<void> {
    const dead = items.flatMap(({ delivery, outcome }) => {
      if (typeof outcome !== "object") return [];
      const headers = {
        "x-fieldcast-reason": storable(outcome.reason, 1000),
        "x-fieldcast-queue": queue,
        "x-fieldcast-time": formatTime(Date.now()),
      };
      return { delivery, headers };
    });
    await link.copyTo(deadLetterQueue, dead);
    const reason = dead[0]?.headers["x-fieldcast-reason"];
    if (reason) logger.warn({ count: dead.length, reason }, `Sent bad messages to ${deadLetterQueue}`);
    for (const { delivery, outcome = "held" } of items) {
      link.channel.basicAck({ deliveryTag: delivery.deliveryTag });
      metrics.brokerMessages.inc({ outcome: typeof outcome === "object" ? "dead_lettered" : outcome });
    }
  }

  return {
    async take(deliveries) {
      if (deliveries.length === 0) return;
      const items = deliveries.map((delivery): Item => ({ delivery, content: read(delivery) }));
      let hasNewNames = false;
      for (const { delivery, content } of items) {
        if (content.kind !== "result" || !content.lacksIdentity) continue;
        const { result } = content.incoming;
        result.messageId = occurrences.name(result.messageId, delivery.redelivered);
        hasNewNames = true;
      }
      if (hasNewNames) await remember();

      const sorted = [...(await lanes.sort(items))];
      // Every lane comes to rest before a failure ends the connection, so that none runs beside its redelivery.
      const applying = sorted.map(([lane, some]) => waiting.has(lane) || lanes.apply(lane, some));
      await Promise.allSettled(applying);
      await Promise.all(applying);
      for (const [lane, some] of sorted)
        await waiting.hold(
          lane,
          some.filter(({ outcome }) => !outcome),
        );
      await finish(items);
      occurrences.settle(
        performance.now(),
        deliveries.some(({ redelivered }) => redelivered),
      );
    },

    async tend() {
      const hasMore = await waiting.retry();
      onWaiting(waiting.count);
      const nowMs = performance.now();
      if (!occurrences.isEmpty && nowMs - tidiedAtMs >= TICK_MS) {
        tidiedAtMs = nowMs;
        // Its answer shows that the broker is alive, and has had every acknowledgement before it.
        await link.channel.queueDeclare({ queue, passive: true });
        if (!inbox.some(({ redelivered }) => redelivered) && occurrences.forget(nowMs)) await remember();
      }
      return hasMore;
    },
  };
}
