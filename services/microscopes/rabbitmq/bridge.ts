import { derivedId } from "#infra/event-log/entities/command.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import type { Limits } from "#infra/input/limits.js";
import { linkedController } from "#infra/process/signals.js";
import { pause } from "#infra/process/waiting.js";
import { type Health, repeat, type Worker } from "#infra/process/worker.js";
import type { MicroscopeServices } from "../services.js";
import type { RabbitSettings } from "../settings.js";
import { claimQueue, QueueTaken } from "./claim.js";
import { consume } from "./consumer.js";
import { codeOf, type Link, openLink } from "./link.js";
import { openCheckpoint, publish } from "./publisher.js";
import { createReader } from "./reading.js";
import { createInsist } from "./setbacks.js";

const RECONNECT_MS = 1000;
/** How long a stop waits for work in hand. What is cut off is delivered again. */
const DRAIN_MS = 5000;

const STANDING_BY: Health = { status: "ok", details: "standing by for another Fieldcast server" };

export interface Bridge extends Worker {
  health(): Health;
}

/** Starts whether or not the broker is there. Of several on one queue, one works and the others stand by. */
export async function startBridge(
  services: MicroscopeServices,
  settings: RabbitSettings,
  limits: Limits,
): Promise<Bridge> {
  const { store, logger, metrics } = services;
  const bucket = await store.durableBucket("rabbitmq");
  const checkpoint = await openCheckpoint(store.log, bucket, settings.eventsExchange);
  const read = createReader(limits, settings.ignoredTypes);
  const address = `rabbitmq-${derivedId(settings.queue)}`;
  let idle: Health = { status: "down", details: "RabbitMQ is not connected yet." };
  let working: Link | undefined;
  let failing: string[] = [];
  let waitingSessions = 0;
  const onWaiting = (count: number): void => {
    waitingSessions = count;
    metrics.brokerWaitingSessions.set(count);
  };

  async function work(link: Link, stopped: AbortSignal): Promise<void> {
    await declare(link, settings);
    await claimQueue(link, settings.queue);
    const ending = linkedController(stopped, link.lost);
    const insist = createInsist({
      logger,
      signal: ending.signal,
      mend: () => declare(link, settings),
      onChange(steps) {
        failing = steps;
        metrics.brokerConnected.set(steps.length > 0 ? 0 : 1);
      },
    });
    const stopAnswering = answerPeers(store.broker, address, () => true);
    working = link;
    metrics.brokerConnected.set(1);
    logger.info({ queue: settings.queue }, "Consuming from RabbitMQ");
    const halves = [
      consume({ services, link, bucket, settings, read, insist, onWaiting }, ending.signal),
      publish({ services, link, insist, checkpoint, exchange: settings.eventsExchange }, ending.signal),
    ];
    await Promise.race(halves).catch(() => {});
    ending.abort();
    stopAnswering();
    working = undefined;
    idle = { status: "down", details: "The connection to RabbitMQ was lost." };
    await Promise.allSettled(halves);
    link.lost.throwIfAborted();
    await Promise.all(halves);
  }

  let link: Link | undefined;
  const worker = repeat({ what: "use RabbitMQ", pauseMs: RECONNECT_MS, logger }, async (stopped) => {
    try {
      link = await openLink(settings.url, stopped);
      await work(link, stopped);
    } catch (error) {
      if (stopped.aborted) return;
      if (error instanceof QueueTaken && (await askPeer(store.broker, address, "working?"))) {
        idle = STANDING_BY;
        return;
      }
      idle = { status: "down", details: publicReasonFor(error) };
      metrics.brokerFailures.inc();
      throw error;
    } finally {
      metrics.brokerConnected.set(idle === STANDING_BY ? 1 : 0);
      await link?.close();
      link = undefined;
    }
  });

  return {
    health() {
      if (!working) return idle;
      if (failing.length > 0)
        return {
          status: "down",
          details: `The RabbitMQ bridge cannot ${failing.join(" or ")}; the server's log says why.`,
        };
      if (!working.isFlowing())
        return { status: "degraded", details: "RabbitMQ blocks publishers; it may be short of memory or disk." };
      if (waitingSessions === 0) return { status: "ok", details: "connected" };
      return {
        status: "degraded",
        details: `Messages wait in RabbitMQ for room in ${waitingSessions} of the sessions.`,
      };
    },
    async stop() {
      const done = new AbortController();
      const stopping = worker.stop().finally(() => done.abort());
      await pause(DRAIN_MS, done.signal);
      await link?.close();
      await stopping;
    },
  };
}

async function declare(link: Link, settings: RabbitSettings): Promise<void> {
  const { queue, exchange, routingKey, deadLetterQueue, eventsExchange, eventsQueue } = settings;
  await link.ensureQueue(queue);
  await link.ensureQueue(deadLetterQueue);
  await link.ensureExchange(eventsExchange, "topic");
  if (exchange) {
    await link.ensureExchange(exchange, "direct");
    await link.aside((channel) => channel.queueBind({ queue, exchange, routingKey }));
  }
  if (eventsQueue) {
    await link.ensureQueue(eventsQueue);
    await link.aside((channel) => channel.queueBind({ queue: eventsQueue, exchange: eventsExchange, routingKey: "#" }));
  }
}

/** /health is public, and the broker's own words name users and hosts. Those go to the server's log. */
function publicReasonFor(error: unknown): string {
  if (error instanceof QueueTaken)
    return "Another program consumes from the RabbitMQ queue. Stop it, or name another queue.";
  if (["ACCESS_REFUSED", "NOT_ALLOWED"].includes(codeOf(error) ?? ""))
    return "RabbitMQ refuses the user, the password or the virtual host, or a permission is missing.";
  return "RabbitMQ is unreachable or refuses a request; the server's log says why.";
}
