// Takes the log and the durable buckets out of one NATS and puts them into another, byte for byte.
import { type Broker, ignoring } from "../nats/broker.js";
import { bucketConfig, FORMER_INDEXES } from "../nats/buckets.js";
import type { StoredMessage } from "./commit.js";
import { readPages } from "./pages.js";
import { logConfig, STREAM } from "./store.js";
import { GAP_SUBJECT } from "./streams.js";

const BUCKETS = "KV_fieldcast_";
const AT_ONCE = 250;
/** A server that syncs each message may need this long for those in flight. */
const PUBLISH_MS = 120_000;

/** Their names, such as `secrets`. Includes those of roles that run in other processes. */
export function durableBuckets({ admin, call }: Broker): Promise<string[]> {
  return call(async () => {
    const names: string[] = [];
    for await (const { config } of admin.streams.list())
      if (config.name.startsWith(BUCKETS) && !config.metadata?.fieldcast_derived)
        names.push(config.name.slice(BUCKETS.length));
    // The earliest releases did not mark it as derived.
    return names.filter((name) => !FORMER_INDEXES.includes(name));
  });
}

/** Their names, such as `snapshots`. */
export function derivedBuckets({ admin, call }: Broker): Promise<string[]> {
  return call(async () => {
    const names: string[] = [];
    for await (const { config } of admin.streams.list())
      if (config.name.startsWith(BUCKETS) && config.metadata?.fieldcast_derived)
        names.push(config.name.slice(BUCKETS.length));
    return names;
  });
}

/** Reads on until it has caught up, since a key that is written meanwhile moves to the end. */
export function readBucket(broker: Broker, name: string, after: number): AsyncGenerator<StoredMessage[]> {
  return readPages(broker, { stream: BUCKETS + name, subject: `$KV.fieldcast_${name}.>`, after, upTo: Infinity });
}

/** No server opens the log until `finish`. */
export interface Refill {
  addCommits(commits: StoredMessage[]): Promise<void>;
  addEntries(bucket: string, entries: Pick<StoredMessage, "subject" | "bytes">[]): Promise<void>;
  finish(): Promise<void>;
  /** Removes all that it made. */
  undo(): Promise<void>;
}

/** Refuses a NATS that holds anything of Fieldcast's, but for what a restore that was cut off has left. */
export async function startRefill(broker: Broker, logId: string, replicas: number): Promise<Refill> {
  const { admin, jetstream } = broker;
  async function ownStreams(): Promise<string[]> {
    const names: string[] = [];
    for await (const name of admin.streams.names()) if (name.startsWith(BUCKETS) || name === STREAM) names.push(name);
    // The log holds the mark of an unfinished restore, so it goes last.
    return names.sort((a, b) => Number(a === STREAM) - Number(b === STREAM));
  }
  async function undo(): Promise<void> {
    for (const name of await ownStreams()) await admin.streams.delete(name);
  }

  const existing = await admin.streams.info(STREAM).catch(ignoring("noStream"));
  if (existing?.config.metadata?.fieldcast_restoring) await undo();
  const [taken] = (await ownStreams()).reverse();
  if (taken)
    throw new Error(
      `The NATS at NATS_URL already has the stream ${taken}. Restore into one that Fieldcast has not used.`,
    );
  // A new epoch, so that no process holds the restored log to what it knew of the one before.
  const config = logConfig(logId, replicas, Date.now());
  const metadata = { ...config.metadata, fieldcast_restoring: "true" };
  await admin.streams.add({ ...config, metadata, deny_delete: false });

  const made = new Set<string>();
  let position = 0;
  const publish = async (subject: string, bytes: Uint8Array): Promise<number> =>
    (await jetstream.publish(subject, bytes, { timeout: PUBLISH_MS })).seq;
  async function place({ sequence, subject, bytes }: StoredMessage): Promise<void> {
    const got = await publish(subject, bytes);
    if (got !== sequence)
      throw new Error(`Commit ${sequence} was stored at position ${got}. Is something else writing to this NATS?`);
  }

  return {
    undo,
    async addCommits(commits) {
      const sent: Promise<void>[] = [];
      for (const commit of commits) {
        if (sent.length >= AT_ONCE || commit.sequence > position + 1) await Promise.all(sent.splice(0));
        // A damaged log may lack a message. The commits after it keep their positions.
        while (++position < commit.sequence)
          await admin.streams.deleteMessage(STREAM, await publish(GAP_SUBJECT, Buffer.of()), false);
        sent.push(place(commit));
      }
      await Promise.all(sent);
    },
    async addEntries(bucket, entries) {
      if (!made.has(bucket)) await admin.streams.add(bucketConfig({ name: `fieldcast_${bucket}`, replicas }));
      made.add(bucket);
      for (const { subject, bytes } of entries) await publish(subject, bytes);
    },
    async finish() {
      // Whether a derived bucket is synced is fixed when it is made, and is for the server to choose.
      const durable = new Set((await durableBuckets(broker)).map((name) => BUCKETS + name));
      for (const name of await ownStreams())
        if (name !== STREAM && !durable.has(name)) await admin.streams.delete(name);
      await admin.streams.update(STREAM, config);
    },
  };
}
