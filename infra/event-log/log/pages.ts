import { randomBytes } from "node:crypto";
import {
  AckPolicy,
  type ConsumerConfig,
  type ConsumerInfo,
  createInbox,
  DeliverPolicy,
  type Msg,
  NatsError,
  nanos,
} from "nats";
import { within } from "../../process/waiting.js";
import type { Broker } from "../nats/broker.js";
import { getMessage } from "../nats/leader-reads.js";
import { REQUEST_TIMEOUT_MS } from "../nats/requests.js";
import type { StoredMessage } from "./commit.js";

/** More than the largest message, so that a page is never empty for lack of room. */
const PAGE_BYTES = 1.125 * 2 ** 20;
const MAX_PAGE_MESSAGES = 100_000;
/** The server removes a consumer that has been idle for this long. */
const IDLE_MS = 10_000;
/** On a cluster, making a consumer costs about as much as asking the leader for this many messages. */
const LEADER_PAGE_MESSAGES = 32;
/** After a cluster's consumer has failed a read, the leader serves it for this long. */
const DISTRUST_MS = 1000;
/** Time for a few tries, since a cluster goes on placing consumers on a node that it has lost. */
const PLACING_MS = 1000;

export interface PageRange {
  /** A JetStream stream. */
  stream: string;
  subject: string;
  after: number;
  upTo: number;
}

interface Reader {
  name: string;
  delivered: number;
  /** The messages that it has not delivered yet. */
  pending: number;
  usedAtMs: number;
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
    inactive_threshold: nanos(IDLE_MS),
  };
}

const SHORT_REPLY = /^(?:[^.]*\.){5}(\d+)\.(\d+)\.[^.]*\.(\d+)$/;
const LONG_REPLY = /^(?:[^.]*\.){7}(\d+)\.(\d+)\.[^.]*\.(\d+)/;

/**
 * Reads the subject to which a delivered message would be acknowledged:
 * `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.deliverySequence.time.pending[.more]`.
 */
export function deliveryOf(reply: string): { sequence: number; deliverySequence: number; pending: number } {
  const match = SHORT_REPLY.exec(reply) ?? LONG_REPLY.exec(reply);
  const numberAt = (place: number): number => Number(match?.[place] ?? 0);
  return { sequence: numberAt(1), deliverySequence: numberAt(2), pending: numberAt(3) };
}

/**
 * Yields pages at the caller's pace, and rides out a restart of NATS. A caller that comes back for a second page is
 * likely to want the rest, so from then on NATS fetches the next one while the caller works.
 */
export async function* readPages(broker: Broker, range: PageRange): AsyncGenerator<StoredMessage[]> {
  const { stream, upTo } = range;
  let { after } = range;
  let resting: Reader | undefined;
  const dismiss = (reader?: Reader): void =>
    void (reader && broker.admin.consumers.delete(stream, reader.name).catch(() => {}));

  async function attempt(): Promise<{ reader: Reader; page: StoredMessage[] }> {
    let reader = resting;
    resting = undefined;
    if (!reader || reader.pending === 0 || performance.now() - reader.usedAtMs > IDLE_MS / 2) {
      dismiss(reader);
      const made = await addConsumer(broker, { ...range, after });
      reader = { name: made.name, delivered: 0, pending: made.num_pending, usedAtMs: 0 };
    }
    try {
      return { reader, page: reader.pending === 0 ? [] : await pull(broker, reader, { ...range, after }) };
    } catch (error) {
      dismiss(reader);
      throw error;
    }
  }

  async function fromConsumer(): Promise<StoredMessage[]> {
    const { reader, page } = await attempt();
    if ((page.at(-1)?.sequence ?? upTo) < upTo) resting = reader;
    else dismiss(reader);
    return page;
  }

  let trustFromMs: number | undefined;
  /** A consumer's node may be behind, so only the leader can say that there is no more. */
  async function fromCluster(): Promise<StoredMessage[]> {
    if (trustFromMs !== undefined && performance.now() >= trustFromMs) {
      const page = (await fromConsumer().catch(() => [])).filter(({ sequence }) => sequence > after);
      if (page.length > 0) return page;
      trustFromMs = performance.now() + DISTRUST_MS;
    }
    const page = await fromLeader(broker, { ...range, after });
    if (page.length === LEADER_PAGE_MESSAGES) trustFromMs ??= 0;
    return page;
  }

  /** A consumer counts a message that fails its checksum as pending, and never delivers it. */
  async function fromServer(): Promise<StoredMessage[]> {
    const page = await broker.call(() =>
      fromConsumer().catch((error: NatsError) => (error.code === "EMPTY" ? undefined : Promise.reject(error))),
    );
    return page ?? fromLeader(broker, { ...range, after });
  }

  async function next(): Promise<StoredMessage[]> {
    if (after >= upTo) return [];
    const page = await (broker.isCluster ? fromCluster() : fromServer());
    after = page.at(-1)?.sequence ?? upTo;
    return after > upTo ? page.filter(({ sequence }) => sequence <= upTo) : page;
  }

  let ahead: Promise<StoredMessage[]> | undefined;
  try {
    for (let count = 1; ; count++) {
      const page = await (ahead ?? next());
      if (page.length === 0) return;
      ahead = count > 1 ? next() : undefined;
      // Its failure is raised when it is awaited, which may be never.
      ahead?.catch(() => {});
      // The client sends the request in a microtask, which must come before the caller's work.
      await Promise.resolve();
      yield page;
    }
  } finally {
    const tidy = (): void => dismiss(resting);
    void Promise.resolve(ahead).then(tidy, tidy);
  }
}

function addConsumer(broker: Broker, { stream, subject, after }: PageRange): Promise<ConsumerInfo> {
  // Each try has a name of its own, and so may be placed elsewhere. The server removes those that go unused.
  const add = (): Promise<ConsumerInfo> =>
    broker.admin.consumers.add(stream, { ...readerConfig(after), filter_subject: subject });
  return broker.isCluster ? within(PLACING_MS, broker.ask(add), () => new Error("no node took the consumer")) : add();
}

async function fromLeader(broker: Broker, { stream, subject, after, upTo }: PageRange): Promise<StoredMessage[]> {
  const page: StoredMessage[] = [];
  let [last, bytes] = [after, 0];
  while (last < upTo && page.length < LEADER_PAGE_MESSAGES && bytes < PAGE_BYTES) {
    const message = await getMessage(broker, stream, { seq: last + 1, next_by_subj: subject });
    if (!message) break;
    page.push(message);
    [last, bytes] = [message.sequence, bytes + message.bytes.length];
  }
  return page;
}

async function pull(
  { connection }: Broker,
  reader: Reader,
  { stream, after, upTo }: PageRange,
): Promise<StoredMessage[]> {
  const inbox = createInbox();
  const messages: StoredMessage[] = [];
  let end: (error?: Error) => void = () => {};
  const take = (message: Msg): void => {
    const delivery = message.reply ? deliveryOf(message.reply) : undefined;
    if (delivery?.deliverySequence === reader.delivered + 1) {
      reader.delivered += 1;
      reader.pending = delivery.pending;
      const { subject, data: bytes } = message;
      messages.push({
        sequence: delivery.sequence,
        subject,
        bytes,
        isRemoval: bytes.length === 0 && message.headers?.has("KV-Operation"),
      });
      if (delivery.sequence >= upTo || delivery.pending === 0 || messages.length === batch) end();
    } else if (delivery) {
      end(new NatsError("a read skipped a message", "GAP"));
    } else {
      end(messages.length > 0 ? undefined : new NatsError("a read came back empty", "EMPTY"));
    }
  };
  const batch = Math.min(upTo - after, MAX_PAGE_MESSAGES);
  const subscription = connection.subscribe(inbox, {
    callback: (error, message) => (error ? end(error) : take(message)),
  });
  const timer = setTimeout(() => {
    // The request may still be open, so this reader is not asked again.
    reader.pending = 0;
    end(messages.length > 0 ? undefined : new NatsError("a read timed out", "TIMEOUT"));
  }, REQUEST_TIMEOUT_MS);
  try {
    await new Promise<void>((resolve, reject) => {
      end = (error) => (error ? reject(error) : resolve());
      const request = JSON.stringify({ batch, max_bytes: PAGE_BYTES, no_wait: true });
      connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${stream}.${reader.name}`, request, { reply: inbox });
    });
    reader.usedAtMs = performance.now();
    return messages;
  } finally {
    clearTimeout(timer);
    subscription.unsubscribe();
  }
}
