import { type Bucket, getJson } from "#infra/event-log/nats/buckets.js";
import { storable } from "#infra/input/text.js";
import { formatTime } from "#infra/input/time.js";
import { Wakeup } from "#infra/process/waiting.js";
import type { MicroscopeServices } from "../services.js";
import type { RabbitSettings } from "../settings.js";
import { countConsumers, QueueTaken } from "./claim.js";
import { createLanes, type Item, requireLog, retryOutages } from "./lanes.js";
import { copyOf, type Delivery, type Link } from "./link.js";
import { Occurrences, type Remembered } from "./occurrences.js";
import type { Reader } from "./reading.js";
import type { Insist } from "./setbacks.js";
import { openWaitingQueues } from "./waiting-queues.js";

const TICK_MS = 500;

export interface ConsumerOptions {
  services: MicroscopeServices;
  link: Link;
  bucket: Bucket;
  settings: RabbitSettings;
  read: Reader;
  insist: Insist;
  /** Told how many sessions have messages waiting for room. */
  onWaiting(count: number): void;
}

/** Works until the signal aborts or another consumer appears, and then finishes what the broker has handed over. */
export async function consume(options: ConsumerOptions, ending: AbortSignal): Promise<void> {
  const { link, settings } = options;
  const inbox: Delivery[] = [];
  const wakeup = new Wakeup();
  // It needs the log, so no message is taken in hand while that is away.
  const intake = await openIntake(options, inbox, ending);
  await link.channel.basicQos({ prefetchCount: settings.prefetch });
  const { consumerTag } = await link.channel.basicConsume({ queue: settings.queue, exclusive: true }, (delivery) => {
    inbox.push(delivery);
    // The rest of what came in the same packet joins the batch.
    if (inbox.length === 1) setImmediate(() => wakeup.notify());
  });
  while (!ending.aborted && !intake.hasRival) {
    await intake.take(inbox.splice(0));
    if (!(await intake.tend()) && inbox.length === 0) await wakeup.wait(ending, TICK_MS);
  }
  if (link.lost.aborted) return;
  await link.channel.basicCancel(consumerTag);
  await new Promise(setImmediate);
  await intake.take(inbox.splice(0));
  if (intake.hasRival) throw new QueueTaken(settings.queue);
}

interface Intake {
  /** The queue has another consumer, which a quorum queue does not prevent. */
  hasRival: boolean;
  take(deliveries: Delivery[]): Promise<void>;
  /** Does what is due between batches. True if there is more of it. */
  tend(): Promise<boolean>;
}

async function openIntake(options: ConsumerOptions, inbox: readonly Delivery[], signal: AbortSignal): Promise<Intake> {
  const { services, link, bucket, settings, read, insist, onWaiting } = options;
  const { queue, deadLetterQueue } = settings;
  const { metrics, logger } = services;
  await retryOutages(signal, () => requireLog(services.store));
  const lanes = createLanes(services, signal);
  const waiting = await openWaitingQueues({ link, bucket, queue, read, lanes, finish, insist, signal });
  const key = `occurrences ${queue}`;
  const inherited = await retryOutages(signal, () => getJson<Remembered[]>(bucket, key));
  const occurrences = new Occurrences(inherited ?? [], performance.now());
  const remember = (): Promise<void> =>
    retryOutages(signal, () => bucket.put(key, JSON.stringify(occurrences.remembered())));
  // A NATS whose disk is full may still answer reads.
  await remember();
  const send = link.openSender();
  let tidiedAtMs = 0;

  async function finish(items: Item[]): Promise<void> {
    const dead = items.flatMap(({ delivery, outcome }) => {
      if (typeof outcome !== "object") return [];
      const headers = {
        "x-fieldcast-reason": storable(outcome.reason, 1000),
        "x-fieldcast-queue": queue,
        "x-fieldcast-time": formatTime(Date.now()),
      };
      return copyOf(delivery, deadLetterQueue, headers);
    });
    if (dead[0]) {
      // The broker also confirms a message for a queue that someone has deleted.
      await insist("write to the dead-letter queue", () => link.ensureQueue(deadLetterQueue).then(() => send(dead)));
      const reason = dead[0].envelope.headers?.["x-fieldcast-reason"];
      logger.warn({ count: dead.length, reason }, `Sent bad messages to ${deadLetterQueue}`);
    }
    for (const { delivery, outcome = "held" } of items) {
      link.channel.basicAck({ deliveryTag: delivery.deliveryTag });
      metrics.brokerMessages.inc({ outcome: typeof outcome === "object" ? "dead_lettered" : outcome });
    }
  }

  async function store(items: Item[]): Promise<[string, Item[]][]> {
    const sorted = [...(await lanes.sort(items))];
    // Every lane comes to rest before a failure is thrown, so that none runs beside its next try.
    const applying = sorted.map(([lane, some]) => waiting.has(lane) || lanes.apply(lane, some));
    await Promise.allSettled(applying);
    await Promise.all(applying);
    return sorted;
  }

  const intake: Intake = {
    hasRival: false,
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

      const sorted = await insist("store messages", () => store(items.filter(({ outcome }) => !outcome)));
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
      if (nowMs - tidiedAtMs >= TICK_MS) {
        tidiedAtMs = nowMs;
        intake.hasRival = (await countConsumers(link, queue)) > 1;
        if (!inbox.some(({ redelivered }) => redelivered) && occurrences.forget(nowMs)) await remember();
      }
      return hasMore;
    },
  };
  return intake;
}
