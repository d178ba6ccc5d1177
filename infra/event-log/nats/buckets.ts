import { hash } from "node:crypto";
import { DiscardPolicy, nanos, StorageType, type StreamConfig } from "nats";
import { readPages } from "../log/pages.js";
import { type Broker, ignoring } from "./broker.js";
import { getInfo } from "./leader-reads.js";
import { requireReplicas } from "./replicas.js";
import { answerIn } from "./requests.js";

/** Earlier releases kept the index in these buckets, and NATS holds every key of theirs in memory. */
export const FORMER_INDEXES = ["index", "facts"];

export interface BucketOptions {
  name: string;
  /** The least that it may have. */
  replicas: number;
  /** For one that has to be made, if that is to have more. */
  newReplicas?: number;
  /** Marks it as one that a backup leaves out. */
  isDerived?: boolean;
  /** Skips the fsync of each write. Only for what can be derived again, and only on a single server from 2.12 on. */
  unsynced?: boolean;
  maxAgeMs?: number;
  /** Entries that were written under another prefix are not seen. */
  keyPrefix?: string;
}

export interface Entry {
  value: Buffer;
  revision: number;
}

/** A JetStream key-value bucket. Keys are hashed, so any text will do. */
export interface Bucket {
  get(key: string): Promise<Entry | undefined>;
  put(key: string, value: Uint8Array | string): Promise<void>;
  /** Like `get` and `put` for each, at less cost. All are in flight at once, so give them some dozens at a time. */
  getAll(keys: string[]): Promise<(Buffer | undefined)[]>;
  putAll(entries: [key: string, value: string][]): Promise<void>;
  /** Writes only if the key is still at that revision (0 stands for absent), and says whether it was. If not, what came first can be read. */
  replace(key: string, value: Uint8Array | string, revision: number): Promise<boolean>;
  /** Replaces each value for which `change` gives another, unless it is written meanwhile. Says for how many it did. */
  rewrite(change: (value: Buffer) => Buffer | undefined): Promise<number>;
  delete(key: string): Promise<void>;
  clear(): Promise<void>;
}

export function bucketConfig(options: BucketOptions): Partial<StreamConfig> & { persist_mode?: "async" } {
  const { name, replicas, isDerived, unsynced, maxAgeMs = 0 } = options;
  return {
    name: `KV_${name}`,
    subjects: [`$KV.${name}.>`],
    storage: StorageType.File,
    num_replicas: replicas,
    max_msgs_per_subject: 1,
    max_age: nanos(maxAgeMs),
    discard: DiscardPolicy.New,
    allow_rollup_hdrs: true,
    // On a cluster a direct get may be answered by a replica that is behind.
    allow_direct: replicas === 1,
    ...(unsynced ? { persist_mode: "async" } : {}),
    ...(isDerived ? { metadata: { fieldcast_derived: "true" } } : {}),
  };
}

export async function openBucket(broker: Broker, options: BucketOptions): Promise<Bucket> {
  const { name, keyPrefix = "" } = options;
  const config = bucketConfig({ ...options, replicas: options.newReplicas ?? options.replicas });
  const { kv, isDirect } = await broker.call(async () => {
    const existing = await broker.admin.streams.info(`KV_${name}`).catch(ignoring("noStream"));
    if (existing) requireReplicas(existing.config, options.replicas);
    // Earlier releases did not mark their buckets.
    if (existing && options.isDerived && !existing.config.metadata?.fieldcast_derived)
      await broker.admin.streams.update(`KV_${name}`, { metadata: config.metadata });
    const { allow_direct, num_replicas } = (existing ?? (await broker.admin.streams.add(config))).config;
    const isDirect = allow_direct && num_replicas === 1;
    return { isDirect, kv: await broker.jetstream.views.kv(name, { bindOnly: true, allow_direct: isDirect }) };
  });
  const hashed = (key: string): string => hash("sha256", keyPrefix + key, "base64url").slice(0, 22);
  const subjectOf = (key: string): string => `$KV.${name}.${hashed(key)}`;
  const get: Bucket["get"] = async (key) => {
    const entry = await broker.ask(() => kv.get(hashed(key)));
    if (entry?.operation !== "PUT") return undefined;
    return { value: Buffer.from(entry.value), revision: entry.revision };
  };
  const replaceAt = async (hashedKey: string, value: Uint8Array | string, previousSeq: number): Promise<boolean> =>
    (await broker.call(() => kv.put(hashedKey, value, { previousSeq }).catch(ignoring("overtaken")))) !== undefined;
  return {
    get,
    async getAll(keys) {
      if (!isDirect) return (await Promise.all(keys.map(get))).map((entry) => entry?.value);
      const subjects = keys.map((key) => `$JS.API.DIRECT.GET.KV_${name}.${subjectOf(key)}`);
      return (await broker.call(() => Promise.all(subjects.map((subject) => broker.request(subject))))).map(
        ({ headers, data }) => (headers?.code === 404 || headers?.has("KV-Operation") ? undefined : Buffer.from(data)),
      );
    },
    async putAll(entries) {
      await broker.call(() =>
        Promise.all(entries.map(([key, data]) => broker.request(subjectOf(key), data).then(answerIn))),
      );
    },
    async put(key, value) {
      await broker.call(() => kv.put(hashed(key), value));
    },
    replace: (key, value, revision) => replaceAt(hashed(key), value, revision),
    async rewrite(change) {
      const [stream, prefix] = [`KV_${name}`, `$KV.${name}.`];
      const upTo = (await getInfo(broker, stream)).state.last_seq;
      let changes = 0;
      for await (const page of readPages(broker, { stream, subject: `${prefix}>`, after: 0, upTo })) {
        for (const { subject, bytes, sequence, isRemoval } of page) {
          const changed = isRemoval ? undefined : change(Buffer.from(bytes));
          if (!changed) continue;
          await replaceAt(subject.slice(prefix.length), changed, sequence);
          changes += 1;
        }
      }
      return changes;
    },
    async delete(key) {
      await broker.call(() => kv.purge(hashed(key)));
    },
    clear: () => emptyBucket(broker, name),
  };
}

export async function removeBucket({ admin, call }: Broker, name: string): Promise<void> {
  await call(() => admin.streams.delete(`KV_${name}`).catch(ignoring("noStream")));
}

export async function emptyBucket({ admin, call }: Broker, name: string): Promise<void> {
  await call(() => admin.streams.purge(`KV_${name}`));
}

export async function getJson<Value>(bucket: Bucket, key: string): Promise<Value | undefined> {
  const entry = await bucket.get(key);
  return entry && JSON.parse(entry.value.toString());
}
