import { randomBytes } from "node:crypto";
import { headers, NatsError, type PubAck, StorageType, StoreCompression, type StreamConfig } from "nats";
import { Refusal } from "#domain/decision.js";
import { createWindow, shareFresh } from "../../process/waiting.js";
import { type Broker, ignoring } from "../nats/broker.js";
import { getInfo, getMessage, type MessageQuery } from "../nats/leader-reads.js";
import { replicasBehindIn, requireReplicas } from "../nats/replicas.js";
import { answerIn } from "../nats/requests.js";
import type { StoredMessage } from "./commit.js";
import { readPages } from "./pages.js";

export const STREAM = "FIELDCAST";
/** NATS compresses each block file of 8 MB once it is full. */
const COMPRESSION = StoreCompression.S2;
/**
 * A single NATS answers none of the messages that it has in hand until it has synced them all, so it and this process
 * would work by turns. With only so many at once, it syncs the next ones while these are answered.
 */
const WINDOW = { publishes: 24, waitMs: 100 };

/** What NATS says of the log at one moment. */
export interface LogState {
  logId: string;
  /** The time of the restore that made the stream, or 0. */
  restoredEpoch: number;
  head: number;
  /** How many positions up to the head hold no message. */
  missing: number;
}

/** The log as JetStream holds it: bytes under subjects. */
export interface Store {
  logId: string;
  replicas: number;
  isReplicated: boolean;
  /** The stream was made by a release that knew no epochs. */
  isOfEarlierRelease: boolean;
  /** This process has just turned compression on, and NATS acts on that only from its next start. */
  isCompressionNew: boolean;
  state(): Promise<LogState>;
  /** The positions that `state` counts as missing, in order. */
  missing(): Promise<number[]>;
  /** The sequence of the newest message, as of this call or later. */
  head(): Promise<number>;
  /** The nodes whose copy was not current when `head` last answered. */
  replicasBehind(): string[];
  /** The new message's sequence, or undefined if another has followed `expected` (0 for none) on the subject. */
  publish(subject: string, bytes: Uint8Array, expected: number, checks: PublishChecks): Promise<number | undefined>;
  at(sequence: number): Promise<StoredMessage | undefined>;
  /** Undefined also if the last one fails its checksum. */
  lastOn(subject: string): Promise<StoredMessage | undefined>;
  /** Whether any message is on the subject, readable or not. */
  hasAnyOn(subject: string): Promise<boolean>;
  /** The messages on the subject, about a megabyte at a time. */
  pages(subject: string, after: number, upTo: number): AsyncGenerator<StoredMessage[]>;
}

export interface PublishChecks {
  /** What each try must wait for, if anything. */
  gate(): Promise<void> | undefined;
  /** The last readable message on a subject of which NATS gives no last one. Refuses unless that loss was accepted. */
  searchLast(subject: string): Promise<number>;
}

/** `isRestoring` is for the restore itself. Any other process is refused a log whose restore has not finished. */
export async function openStore(broker: Broker, replicas: number, isRestoring = false): Promise<Store> {
  const { call } = broker;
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
  requireReplicas(config, replicas);
  const isCompressionNew = config.compression !== COMPRESSION;
  if (isCompressionNew) await call(() => broker.admin.streams.update(STREAM, { compression: COMPRESSION }));
  const get = (query: MessageQuery): Promise<StoredMessage | undefined> => getMessage(broker, STREAM, query);
  const lastOn: Store["lastOn"] = (subject) => get({ last_by_subj: subject });
  /** Gives the message's sequence, or undefined if the subject's last one is not `expected`. */
  const send = (subject: string, bytes: Uint8Array, expected: number): Promise<number | undefined> => {
    const condition = headers();
    condition.set("Nats-Expected-Last-Subject-Sequence", String(expected));
    return broker
      .request(subject, bytes, condition)
      .then((reply) => answerIn<PubAck>(reply).seq)
      .catch(ignoring("conflict"));
  };
  const inTurn = createWindow(broker.isCluster ? Infinity : WINDOW.publishes, WINDOW.waitMs);
  let replicasBehind: string[] = [];
  return {
    logId,
    replicas: config.num_replicas,
    isReplicated: config.num_replicas > 1,
    isOfEarlierRelease: config.metadata?.fieldcast_epoch === undefined,
    isCompressionNew,
    head: shareFresh(async () => {
      const info = await getInfo(broker, STREAM);
      replicasBehind = replicasBehindIn(info);
      return info.state.last_seq;
    }),
    replicasBehind: () => replicasBehind,
    async state() {
      const { config, state } = await getInfo(broker, STREAM);
      const { fieldcast_log_id = "", fieldcast_epoch = "0", fieldcast_restoring } = config.metadata ?? {};
      if (fieldcast_restoring) throw new Refusal("unavailable", "A restore into this NATS has not finished.");
      const [head, restoredEpoch] = [state.last_seq, Number(fieldcast_epoch)];
      return { logId: fieldcast_log_id, restoredEpoch, head, missing: head - state.messages };
    },
    async missing() {
      const { first_seq, deleted = [] } = (await getInfo(broker, STREAM, { deleted_details: true })).state;
      return [...Array.from({ length: Math.max(0, first_seq - 1) }, (_, index) => index + 1), ...deleted];
    },
    publish: (subject, bytes, expected, { gate, searchLast }) =>
      inTurn(() =>
        call(async () => {
          const opening = gate();
          if (opening) await opening;
          const stored = await send(subject, bytes, expected);
          if (stored) return stored;
          // When a reply is lost the same bytes are sent again, and then conflict with themselves. A cluster also reports a
          // conflict with a message that it has not stored yet, and may never. So only the one that does follow decides.
          const next = await get({ seq: expected + 1, next_by_subj: subject });
          if (next) return Buffer.compare(next.bytes, bytes) === 0 ? next.sequence : undefined;
          // NATS takes a subject whose last message fails its checksum for one that has none.
          const isEndLost = expected > 0 && !(await lastOn(subject)) && (await searchLast(subject)) === expected;
          const past = isEndLost ? await send(subject, bytes, 0) : undefined;
          if (!past) throw new NatsError("an earlier write is still undecided", "UNDECIDED");
          return past;
        }),
      ),
    at: (seq) => get({ seq }),
    lastOn,
    hasAnyOn: async (subject) =>
      subject in ((await getInfo(broker, STREAM, { subjects_filter: subject })).state.subjects ?? {}),
    pages: (subject, after, upTo) => readPages(broker, { stream: STREAM, subject, after, upTo }),
  };
}

async function ensureStream({ admin }: Broker, replicas: number): Promise<StreamConfig> {
  const existing = await admin.streams.info(STREAM).catch(ignoring("noStream"));
  if (existing) return existing.config;
  // If another process creates it first, this fails, and the retry finds theirs.
  return (await admin.streams.add(logConfig(randomBytes(4).toString("hex"), replicas))).config;
}

export function logConfig(logId: string, replicas: number, epoch = 0): Partial<StreamConfig> {
  return {
    name: STREAM,
    description: "The Fieldcast event log",
    subjects: ["events.>"],
    storage: StorageType.File,
    compression: COMPRESSION,
    num_replicas: replicas,
    deny_delete: true,
    deny_purge: true,
    metadata: { fieldcast_log_id: logId, fieldcast_epoch: String(epoch) },
  };
}
