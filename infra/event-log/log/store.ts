import { randomBytes } from "node:crypto";
import { NatsError, StorageType, type StreamConfig } from "nats";
import { shareFresh } from "../../process/waiting.js";
import { type Broker, ignoring } from "../nats/broker.js";
import { getHead, getMessage, type MessageQuery } from "../nats/leader-reads.js";
import type { StoredMessage } from "./commit.js";
import { readPages } from "./pages.js";

export const STREAM = "FIELDCAST";

/** The log as JetStream holds it: bytes under subjects. */
export interface Store {
  logId: string;
  isReplicated: boolean;
  /** The sequence of the newest message, as of this call or later. */
  head(): Promise<number>;
  /** The new message's sequence, or undefined if another has followed `expected` (0 for none) on the subject. */
  publish(subject: string, bytes: Uint8Array, expected: number): Promise<number | undefined>;
  at(sequence: number): Promise<StoredMessage | undefined>;
  lastOn(subject: string): Promise<StoredMessage | undefined>;
  /** The messages on the subject, about a megabyte at a time. */
  pages(subject: string, after: number, upTo: number): AsyncGenerator<StoredMessage[]>;
}

export async function openStore(broker: Broker, replicas: number, isRestoring = false): Promise<Store> {
  const { jetstream, call } = broker;
  const config = await call(() => ensureStream(broker, replicas));
  const logId = config.metadata?.fieldcast_log_id;
  if (!logId) throw new Error(`The JetStream stream ${STREAM} was not made by Fieldcast: it has no fieldcast_log_id.`);
  if (config.metadata?.fieldcast_restoring && !isRestoring) {
    throw new Error(`A restore into this NATS has not finished. If it was cut off, run fieldcast restore again.`);
  }
  if ([config.max_age, config.max_msgs, config.max_bytes, config.max_msgs_per_subject].some((limit) => limit > 0)) {
    throw new Error(
      `The JetStream stream ${STREAM} has a limit on age, count or size, which would drop history. Remove it.`,
    );
  }
  const get = (query: MessageQuery): Promise<StoredMessage | undefined> => getMessage(broker, STREAM, query);
  return {
    logId,
    isReplicated: config.num_replicas > 1,
    head: shareFresh(() => getHead(broker, STREAM)),
    publish: (subject, bytes, expected) =>
      call(async () => {
        const options = { expect: { lastSubjectSequence: expected } };
        const stored = await withoutTraces(() => jetstream.publish(subject, bytes, options)).catch(
          ignoring("conflict"),
        );
        if (stored) return stored.seq;
        // When a reply is lost the same bytes are sent again, and then conflict with themselves. A cluster also reports a
        // conflict with a message that it has not stored yet, and may never. So only the one that does follow decides.
        const next = await get({ seq: expected + 1, next_by_subj: subject });
        if (!next) throw new NatsError("an earlier write is still undecided", "UNDECIDED");
        return Buffer.compare(next.bytes, bytes) === 0 ? next.sequence : undefined;
      }),
    at: (seq) => get({ seq }),
    lastOn: (subject) => get({ last_by_subj: subject }),
    pages: (subject, after, upTo) => readPages(broker, { stream: STREAM, subject, after, upTo }),
  };
}

/** The client makes each request's timeout error in advance, and its stack trace, which nobody sees, is the costly part. */
function withoutTraces<Result>(send: () => Result): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return send();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

async function ensureStream({ admin }: Broker, replicas: number): Promise<StreamConfig> {
  const existing = await admin.streams.info(STREAM).catch(ignoring("noStream"));
  if (existing) return existing.config;
  // If another process creates it first, this fails, and the retry finds theirs.
  return (await admin.streams.add(logConfig(randomBytes(4).toString("hex"), replicas))).config;
}

export function logConfig(logId: string, replicas: number): Partial<StreamConfig> {
  return {
    name: STREAM,
    description: "The Fieldcast event log",
    subjects: ["events.>"],
    storage: StorageType.File,
    num_replicas: replicas,
    deny_delete: true,
    deny_purge: true,
    metadata: { fieldcast_log_id: logId },
  };
}
