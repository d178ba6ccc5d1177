import type { Decision } from "#domain/decision.js";
import {
  CHANNELS,
  type Channel,
  type Delivery,
  NOTICES_ID,
  type NoticeEvent,
  type Notices,
  nextFor,
  noticesAggregate,
  review,
  settle,
} from "#domain/notifications/notices.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { electOne } from "#infra/event-log/nats/election.js";
import { messageOf } from "#infra/process/errors.js";
import { type Backoff, backoffMs } from "#infra/process/retry.js";
import type { Uptime } from "#infra/process/uptime.js";
import { pause } from "#infra/process/waiting.js";
import { createTaskGroup, type Health, repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { type AttentionItem, type AttentionSources, gatherAttention } from "./attention.js";
import { messageOfDelivery, type Send } from "./message.js";

const LOOK_EVERY_MS = 2000;
/** After a slow look the rest is this many times as long, so looking takes a tenth of the time at most. */
const REST_FACTOR = 9;
const SEND_EVERY_MS = 500;
const BACKOFF: Backoff = { firstMs: 1000, maxMs: 300_000 };
const GIVE_UP_AFTER_MS = 86_400_000;
/** A message that has waited this long shows in /health. */
const LATE_MS = 60_000;
/** After the server's own absence, agents get this long to come back. */
const GRACE_MS = 60_000;

export interface NotifierOptions {
  store: EventStore;
  attention: AttentionSources;
  senders: Map<Channel, Send>;
  consoleUrl: string;
  uptime: Uptime;
  logger: Logger;
  metrics: Metrics;
}

/**
 * Raises and clears notices, and sends them. One process at a time does so, and the log says what it has sent. So only
 * a crash between a send and its record repeats a message, and that one has the same id.
 */
export async function startNotifier(options: NotifierOptions): Promise<Required<Worker>> {
  const { store, attention, senders, consoleUrl, uptime, logger, metrics } = options;
  const { entities } = store;
  const election = electOne(store.broker, await store.derivedBucket("notifier"), "notifier");
  const outcomes = metrics.counter("notifications", "Tries to send a notice.", "outcome");
  const execute = (decide: (notices: Notices) => Decision<NoticeEvent>): Promise<void> =>
    entities.execute(noticesAggregate, NOTICES_ID, systemOrigin("notifier"), { decide, answer() {} });
  let firstSeen = new Map<string, number>();
  let late: Delivery | undefined;
  const troubles = new Map<Channel, string>();

  function isDue({ key, patienceMs, sinceMs }: AttentionItem): boolean {
    if (sinceMs === undefined) return performance.now() - (firstSeen.get(key) ?? Infinity) >= patienceMs;
    return Date.now() - sinceMs >= patienceMs && uptime.backForMs() >= Math.min(patienceMs, GRACE_MS);
  }

  async function look(): Promise<void> {
    const { sources, items } = await gatherAttention(attention, { isForOverview: false });
    firstSeen = new Map(items.map(({ key }) => [key, firstSeen.get(key) ?? performance.now()]));
    const conditions = items.map((item) => {
      const { isUrgent: _, patienceMs: __, sinceMs: ___, ...notice } = item;
      return { notice, isDue: isDue(item) };
    });
    // A process that was frozen meanwhile has an old view, and may have been replaced.
    if (await election.isWon())
      await execute((notices) => review(notices, { sources, conditions, channels: [...senders.keys()] }));
  }

  /** `tries` holds what has failed, and what was sent but could not be recorded. */
  async function deliver(delivery: Delivery, tries: Map<string, Tries>): Promise<void> {
    const { deliveryId, channel, timeMs } = delivery;
    const [send, before = { failures: 0, againAtMs: 0 }] = [senders.get(channel), tries.get(deliveryId)];
    if (performance.now() < before.againAtMs || !(await election.isWon())) return;
    const { waiting } = await entities.read(noticesAggregate, NOTICES_ID, FRESH);
    if (!waiting.some((one) => one.deliveryId === deliveryId && one.channel === channel)) return;
    let reason = send ? undefined : `No ${channel} is set up any more.`;
    try {
      const shortfall = before.isSent ? undefined : await send?.(messageOfDelivery(delivery, consoleUrl));
      if (shortfall) logger.warn({ channel }, shortfall);
      tries.set(deliveryId, { ...before, isSent: true });
      troubles.delete(channel);
    } catch (error) {
      reason = messageOf(error);
      if (troubles.get(channel) !== reason) logger.warn({ channel }, `A notice could not be sent. ${reason}`);
      troubles.set(channel, reason);
      outcomes.inc({ outcome: "failed" });
      tries.set(deliveryId, {
        failures: before.failures + 1,
        againAtMs: performance.now() + backoffMs(BACKOFF, before.failures),
      });
      if (Date.now() - timeMs < GIVE_UP_AFTER_MS) return;
    }
    await execute((notices) => settle(notices, delivery, reason));
    outcomes.inc({ outcome: reason ? "abandoned" : "sent" });
  }

  const tasks = createTaskGroup();
  repeat({ what: "look for what needs a person", pauseMs: LOOK_EVERY_MS, logger, tasks }, async (stopped) => {
    late = (await entities.read(noticesAggregate, NOTICES_ID)).waiting.find(
      ({ timeMs }) => Date.now() - timeMs > LATE_MS,
    );
    if (!(await election.stand())) return firstSeen.clear();
    const startMs = performance.now();
    await look();
    await pause(Math.min(GRACE_MS, REST_FACTOR * (performance.now() - startMs)) - LOOK_EVERY_MS, stopped);
  });
  for (const channel of CHANNELS) {
    const tries = new Map<string, Tries>();
    repeat({ what: `send notices by ${channel}`, pauseMs: SEND_EVERY_MS, logger, tasks }, async (stopped) => {
      const next = nextFor(await entities.read(noticesAggregate, NOTICES_ID), channel);
      if (next.length === 0) tries.clear();
      for (const delivery of next) if (!stopped.aborted) await deliver(delivery, tries);
    });
  }

  return {
    health(): Health {
      if (!late) return { status: "ok", details: `by ${[...senders.keys()].join(" and ")}` };
      const details = `A notice has not gone out by ${late.channel}. Try fieldcast notifications test.`;
      return { status: "degraded", details };
    },
    stop: () => tasks.stop().then(election.withdraw),
  };
}

interface Tries {
  failures: number;
  againAtMs: number;
  isSent?: true;
}
