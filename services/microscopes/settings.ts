import * as v from "valibot";
import type { Policy } from "#domain/microscopes/policy.js";
import type { SettingValues } from "#infra/settings/setting.js";
import { type ReadSettings, setting } from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, serverUrlWith, whole } from "#infra/settings/values.js";
import { USUAL_RESULTS_SECONDS } from "#projections/microscopes/diagnosis.js";
import { PolicyChanges } from "./routes/policy-schemas.js";

const AmqpUrl = serverUrlWith(["amqp:", "amqps:"], "amqp://user:password@host:5672/vhost");
/** AMQP allows 255 bytes, and the name of a waiting queue adds 45 to its queue's. */
const Name = v.pipe(
  v.string(),
  v.check((text) => Buffer.byteLength(text) <= 200, "must be at most 200 bytes long"),
);

export const RABBIT_SETTINGS = {
  url: setting("AMQP_URL", AmqpUrl, "a RabbitMQ to take results from"),
  queue: setting("FIELDCAST_AMQP_QUEUE", Name, "the queue in which results arrive", "smartem_backend"),
  exchange: setting("RABBITMQ_EXCHANGE", Name, "a direct exchange to bind that queue to"),
  routingKey: setting("FIELDCAST_AMQP_ROUTING_KEY", Name, "the key of that binding; the queue's name if unset"),
  deadLetterQueue: setting("FIELDCAST_AMQP_DEAD_LETTER_QUEUE", Name, "where bad messages go; QUEUE.dead if unset"),
  eventsExchange: setting("FIELDCAST_AMQP_EVENTS_EXCHANGE", Name, "where instruction events go", "fieldcast.events"),
  eventsQueue: setting("FIELDCAST_AMQP_EVENTS_QUEUE", Name, "a queue to bind to all of those events"),
  prefetch: setting("FIELDCAST_AMQP_PREFETCH", whole(1, 5000), "messages handled at once", 500),
  ignoredTypes: setting("FIELDCAST_AMQP_IGNORE", listOf(Name), "event types to drop, besides SmartEM's bookkeeping"),
};
export type RabbitSettings = NonNullable<ReturnType<typeof readRabbitSettings>>;

export function readRabbitSettings(read: ReadSettings) {
  const url = read(RABBIT_SETTINGS.url);
  if (!url) return undefined;
  const given = read(RABBIT_SETTINGS);
  const { queue, routingKey = queue, deadLetterQueue = `${queue}.dead`, ignoredTypes = [] } = given;
  const settings = { ...given, url, routingKey, deadLetterQueue, ignoredTypes };
  const loop = (variable: string, other: string): UsageError =>
    new UsageError(`${variable} must differ from ${other}, or the bridge would consume what it publishes.`);
  if (settings.deadLetterQueue === queue) throw loop("FIELDCAST_AMQP_DEAD_LETTER_QUEUE", "FIELDCAST_AMQP_QUEUE");
  if (settings.eventsQueue === queue) throw loop("FIELDCAST_AMQP_EVENTS_QUEUE", "FIELDCAST_AMQP_QUEUE");
  if (settings.eventsExchange === settings.exchange) throw loop("FIELDCAST_AMQP_EVENTS_EXCHANGE", "RABBITMQ_EXCHANGE");
  return settings;
}

const DefaultPolicy = v.pipe(v.string(), v.parseJson(undefined, "must be a JSON object"), PolicyChanges);

const Seconds = whole(1, 30 * 86_400);
const PATIENCE = {
  agentGoneSeconds: setting(
    "FIELDCAST_NOTIFY_AGENT_GONE_SECONDS",
    Seconds,
    "when an agent that is away counts as gone",
    120,
  ),
  approvalSeconds: setting(
    "FIELDCAST_NOTIFY_APPROVAL_SECONDS",
    Seconds,
    "how long an approval waits before a notice",
    60,
  ),
  resultsSeconds: setting(
    "FIELDCAST_NOTIFY_RESULTS_SECONDS",
    Seconds,
    "when a session's results count as stopped",
    USUAL_RESULTS_SECONDS,
  ),
};
export type Patience = SettingValues<typeof PATIENCE>;

const MAX_AGENT_SERIES = setting(
  "FIELDCAST_MAX_AGENT_SERIES",
  whole(0, 10_000),
  "how many agents get metrics of their own",
  200,
);

export const MICROSCOPE_SETTINGS = {
  defaultPolicy: setting(
    "FIELDCAST_DEFAULT_POLICY",
    DefaultPolicy,
    "a JSON object: the policy that a new session starts from",
  ),
  PATIENCE,
  MAX_AGENT_SERIES,
  RABBIT_SETTINGS,
};

export interface MicroscopeSettings {
  defaultPolicy: Partial<Policy>;
  patience: Patience;
  maxAgentSeries: number;
  rabbitmq?: RabbitSettings;
}

export function readMicroscopeSettings(read: ReadSettings): MicroscopeSettings {
  return {
    defaultPolicy: read(MICROSCOPE_SETTINGS.defaultPolicy) ?? {},
    patience: read(PATIENCE),
    maxAgentSeries: read(MAX_AGENT_SERIES),
    rabbitmq: readRabbitSettings(read),
  };
}
