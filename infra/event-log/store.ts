import { randomBytes } from "node:crypto";
import {
  AckPolicy,
  type ConsumerConfig,
  createInbox,
  DeliverPolicy,
  type Msg,
  NatsError,
  nanos,
  StorageType,
  type StreamConfig,
} from "nats";
import { shareFresh } from "../process/waiting.js";
import { type Broker, ignoring, REQUEST_TIMEOUT_MS } from "./broker.js";
import type { StoredMessage } from "./commit.js";

export const STREAM = "FIELDCAST";
/** More than the largest message, so that a page is never empty for lack of room. */
const PAGE_BYTES = 1.125 * 2 ** 20;

/** The log as JetStream holds it: bytes under subjects. */
export interface Store {
  logId: string;
  /** The sequence of the newest message, as of this call or later. */
  head(): Promise<number>;
  /** The new message's sequence, or undefined if the subject's last one is not `expected` (0 for none). */
  publish(subject: string, bytes: Uint8Array, expected: number): Promise<number | undefined>;
  at(sequence: number): Promise<StoredMessage | undefined>;
  lastOn(subject: string): Promise<StoredMessage | undefined>;
  /** The next messages on the subject, about a megabyte of them. Holds no consumer once it returns. */
  page(subject: string, after: number, upTo: number): Promise<StoredMessage[]>;
}

export async function openStore(broker: Broker, replicas: number): Promise<Store> {
  const { admin, jetstream, call } = broker;
  const config = await call(() => ensureStream(broker, replicas));
  const logId = config.metadata?.fieldcast_log_id;
  if (!logId) throw new Error(`The JetStream stream ${STREAM} was not made by Fieldcast: it has no fieldcast_log_id.`);
  if ([config.max_age, config.max_msgs, config.max_bytes, config.max_msgs_per_subject].some((limit) => limit > 0)) {
    throw new Error(
      `The JetStream stream ${STREAM} has a limit on age, count or size, which would drop history. Remove it.`,
    );
  }
  const get = async (query: { seq: number } | { last_by_subj: string }): Promise<StoredMessage | undefined> => {
    const message = await call(() => admin.streams.getMessage(STREAM, query).catch(ignoring("noMessage")));
    return message && { sequence: message.seq, subject: message.subject, bytes: message.data };
  };
  return {
    logId,
    head: shareFresh(async () => (await call(() => admin.streams.info(STREAM))).state.last_seq),
    async publish(subject, bytes, lastSubjectSequence) {
      const options = { expect: { lastSubjectSequence } };
      return (await call(() => jetstream.publish(subject, bytes, options).catch(ignoring("conflict"))))?.seq;
    },
    at: (seq) => get({ seq }),
    lastOn: (subject) => get({ last_by_subj: subject }),
    page: (subject, after, upTo) => call(() => readPage(broker, subject, after, upTo)),
  };
}

async function ensureStream({ admin }: Broker, replicas: number): Promise<StreamConfig> {
  const existing = await admin.streams.info(STREAM).catch(ignoring("noStream"));
  if (existing) return existing.config;
  // If another process creates it first, this fails, and the retry finds theirs.
  const created = await admin.streams.add({
    name: STREAM,
    description: "The Fieldcast event log",
    subjects: ["events.>"],
    storage: StorageType.File,
    num_replicas: replicas,
    deny_delete: true,
    deny_purge: true,
    metadata: { fieldcast_log_id: randomBytes(4).toString("hex") },
  });
  return created.config;
}

/** A consumer that keeps nothing on disk, and that the server removes if its process dies. */
export function readerConfig(after: number): Partial<ConsumerConfig> {
  return {
    name: `reader-${randomBytes(8).toString("hex")}`,
    deliver_policy: DeliverPolicy.StartSequence,
    opt_start_seq: after + 1,
    ack_policy: AckPolicy.None,
    mem_storage: true,
    num_replicas: 1,
    inactive_threshold: nanos(10_000),
  };
}

/**
 * Reads the subject to which a delivered message would be acknowledged:
 * `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.deliverySequence.time.pending[.more]`.
 */
export function deliveryOf(reply: string): { sequence: number; deliverySequence: number; pending: number } {
  const tokens = reply.split(".");
  const [sequence = 0, deliverySequence = 0, , pending = 0] = tokens.slice(tokens.length === 9 ? 5 : 7).map(Number);
  return { sequence, deliverySequence, pending };
}

async function readPage(
  { admin, connection }: Broker,
  subject: string,
  after: number,
  upTo: number,
): Promise<StoredMessage[]> {
  const { name, num_pending } = await admin.consumers.add(STREAM, { ...readerConfig(after), filter_subject: subject });
  const inbox = createInbox();
  const messages: StoredMessage[] = [];
  let end: (error?: Error) => void = () => {};
  const take = (message: Msg): void => {
    const delivery = message.reply ? deliveryOf(message.reply) : undefined;
    if (delivery?.deliverySequence === messages.length + 1) {
      messages.push({ sequence: delivery.sequence, subject: message.subject, bytes: message.data });
      if (delivery.sequence >= upTo || delivery.pending === 0) end();
    } else if (delivery) {
      end(new NatsError("a read skipped a message", "GAP"));
    } else {
      end(messages.length > 0 ? undefined : new NatsError("a read came back empty", "EMPTY"));
    }
  };
  const subscription = connection.subscribe(inbox, {
    callback: (error, message) => (error ? end(error) : take(message)),
  });
  const timer = setTimeout(
    () => end(messages.length > 0 ? undefined : new NatsError("a read timed out", "TIMEOUT")),
    REQUEST_TIMEOUT_MS,
  );
  try {
    if (num_pending === 0) return [];
    await new Promise<void>((resolve, reject) => {
      end = (error) => (error ? reject(error) : resolve());
      const request = { batch: upTo - after, max_bytes: PAGE_BYTES, no_wait: true };
      connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${STREAM}.${name}`, JSON.stringify(request), { reply: inbox });
    });
    return messages.filter(({ sequence }) => sequence <= upTo);
  } finally {
    clearTimeout(timer);
    subscription.unsubscribe();
    admin.consumers.delete(STREAM, name).catch(() => {});
  }
}
