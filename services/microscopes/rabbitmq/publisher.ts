import type { RecordedEvent } from "#infra/event-log/log/commit.js";
import type { Mark } from "#infra/event-log/log/cursor.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { type Bucket, getJson } from "#infra/event-log/nats/buckets.js";
import { pause } from "#infra/process/waiting.js";
import type { MicroscopeServices } from "../services.js";
import { retryOutages } from "./lanes.js";
import { lifecycleMessageOf } from "./lifecycle-messages.js";
import type { Link } from "./link.js";
import type { Insist } from "./setbacks.js";

const AT_ONCE = 500;
/** Lets a busy log's commits share the fsync of one checkpoint. */
const GATHER_MS = 20;
/** How far the checkpoint may trail over commits that publish nothing. */
const MAX_QUIET_COMMITS = 1000;
const MAX_PROPERTY_BYTES = 255;

export interface Checkpoint {
  read(): Promise<number>;
  write(mark: Mark): Promise<void>;
}

/** A new one starts at the end of the log: old instructions are no news, and a listener might act on them. */
export async function openCheckpoint(log: EventLog, bucket: Bucket, exchange: string): Promise<Checkpoint> {
  const key = `published ${exchange}`;
  const stored = await bucket.get(key);
  if (!stored || !(await log.holds(JSON.parse(stored.value.toString())))) {
    const sequence = await log.head();
    const hash = sequence === 0 ? "" : (await log.at(sequence))?.hash;
    await bucket.replace(key, JSON.stringify({ sequence, hash }), stored?.revision ?? 0);
  }
  return {
    read: async () => (await getJson<Mark>(bucket, key))?.sequence ?? log.position,
    write: ({ sequence, hash }) => bucket.put(key, JSON.stringify({ sequence, hash })),
  };
}

export interface PublisherOptions {
  services: MicroscopeServices;
  link: Link;
  insist: Insist;
  checkpoint: Checkpoint;
  exchange: string;
}

/** Publishes in the log's order until the signal aborts. The checkpoint passes only what the broker has confirmed. */
export async function publish(
  { services, link, insist, checkpoint, exchange }: PublisherOptions,
  ending: AbortSignal,
): Promise<void> {
  const sendAll = link.openSender();

  async function send(events: RecordedEvent[]): Promise<number> {
    const messages = await Promise.all(events.map((event) => lifecycleMessageOf(event, services)));
    const outgoing = messages.flatMap((message, index) => {
      if (!message) return [];
      const { correlationId = "", traceparent } = events[index]?.stamp ?? {};
      const envelope = {
        exchange,
        routingKey: message.event_type,
        durable: true,
        appId: "fieldcast",
        messageId: message.message_id,
        correlationId: Buffer.byteLength(correlationId) <= MAX_PROPERTY_BYTES ? correlationId : undefined,
        headers: traceparent ? { traceparent } : undefined,
      };
      return { envelope, body: message };
    });
    if (outgoing.length > 0) await insist("publish events", () => sendAll(outgoing));
    services.metrics.brokerPublished.inc(outgoing.length);
    return outgoing.length;
  }

  await retryOutages(ending, async () => {
    let saved = await checkpoint.read();
    for await (const commits of services.store.log.follow(saved, ending)) {
      const events = commits.flatMap((commit) => commit.events);
      let sent = 0;
      for (let start = 0; start < events.length; start += AT_ONCE)
        sent += await send(events.slice(start, start + AT_ONCE));
      const last = commits.at(-1);
      if (!last || (sent === 0 && last.sequence - saved < MAX_QUIET_COMMITS)) continue;
      await retryOutages(ending, () => checkpoint.write(last));
      saved = last.sequence;
      await pause(GATHER_MS, ending);
    }
  });
}
