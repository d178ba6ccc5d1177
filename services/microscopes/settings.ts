import * as v from "valibot";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, type ReadSetting, urlsWith, whole } from "#infra/settings/values.js";
import type { RabbitSettings } from "./rabbitmq/settings-type.js";

const AmqpUrl = v.pipe(
  urlsWith(["amqp:", "amqps:"], "amqp://user:password@host:5672/vhost"),
  v.check((text) => !URL.canParse(text) || new URL(text).hostname !== "", "must name a host"),
  v.check((text) => !/%(?![0-9a-f]{2})/i.test(text), "must have each % written as %25"),
);
/** AMQP allows 255 bytes, and the name of a waiting queue adds 45 to its queue's. */
const Name = v.pipe(
  v.string(),
  v.check((text) => Buffer.byteLength(text) <= 200, "must be at most 200 bytes long"),
);

export function readRabbitSettings(read: ReadSetting): RabbitSettings | undefined {
  const url = read("AMQP_URL", AmqpUrl);
  if (!url) return undefined;
  const queue = read("FIELDCAST_AMQP_QUEUE", Name) ?? "smartem_backend";
  const settings = {
    url,
    queue,
    exchange: read("RABBITMQ_EXCHANGE", Name),
    routingKey: read("FIELDCAST_AMQP_ROUTING_KEY", Name) ?? queue,
    deadLetterQueue: read("FIELDCAST_AMQP_DEAD_LETTER_QUEUE", Name) ?? `${queue}.dead`,
    eventsExchange: read("FIELDCAST_AMQP_EVENTS_EXCHANGE", Name) ?? "fieldcast.events",
    eventsQueue: read("FIELDCAST_AMQP_EVENTS_QUEUE", Name),
    prefetch: read("FIELDCAST_AMQP_PREFETCH", whole(1, 5000)) ?? 500,
    ignoredTypes: read("FIELDCAST_AMQP_IGNORE", listOf(Name)) ?? [],
  };
  const loop = (variable: string, other: string): UsageError =>
    new UsageError(`${variable} must differ from ${other}, or the bridge would consume what it publishes.`);
  if (settings.deadLetterQueue === queue) throw loop("FIELDCAST_AMQP_DEAD_LETTER_QUEUE", "FIELDCAST_AMQP_QUEUE");
  if (settings.eventsQueue === queue) throw loop("FIELDCAST_AMQP_EVENTS_QUEUE", "FIELDCAST_AMQP_QUEUE");
  if (settings.eventsExchange === settings.exchange) throw loop("FIELDCAST_AMQP_EVENTS_EXCHANGE", "RABBITMQ_EXCHANGE");
  return settings;
}
