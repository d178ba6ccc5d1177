import { createHash } from "node:crypto";
import { DiscardPolicy, nanos, StorageType, type StreamConfig } from "nats";
import { type Broker, ignoring } from "./broker.js";

export interface BucketOptions {
  name: string;
  replicas: number;
  /** Skips the fsync of each write. Only for what can be derived again, and only on a single server from 2.12 on. */
  unsynced?: boolean;
  maxAgeMs?: number;
}

export interface Entry {
  value: Buffer;
  revision: number;
}

/** A JetStream key-value bucket. Keys are hashed, so any text will do. */
export interface Bucket {
  get(key: string): Promise<Entry | undefined>;
  put(key: string, value: Uint8Array | string): Promise<void>;
  /** Writes only if the key is still at that revision (0 stands for absent), and `isStillRight` before each try. */
  replace(key: string, value: Uint8Array | string, revision: number, isStillRight: () => boolean): Promise<void>;
  delete(key: string): Promise<void>;
  clear(): Promise<void>;
}

export async function openBucket(broker: Broker, options: BucketOptions): Promise<Bucket> {
  const { name, replicas, unsynced, maxAgeMs = 0 } = options;
  const config: Partial<StreamConfig> & { persist_mode?: "async" } = {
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
  };
  const kv = await broker.call(async () => {
    const existing = await broker.admin.streams.info(`KV_${name}`).catch(ignoring("noStream"));
    const { allow_direct, num_replicas } = (existing ?? (await broker.admin.streams.add(config))).config;
    return broker.jetstream.views.kv(name, { bindOnly: true, allow_direct: allow_direct && num_replicas === 1 });
  });
  const hashed = (key: string): string => createHash("sha256").update(key).digest("base64url").slice(0, 22);
  return {
    async get(key) {
      const entry = await broker.call(() => kv.get(hashed(key)));
      if (entry?.operation !== "PUT") return undefined;
      return { value: Buffer.from(entry.value), revision: entry.revision };
    },
    async put(key, value) {
      await broker.call(() => kv.put(hashed(key), value));
    },
    async replace(key, value, previousSeq, isStillRight) {
      await broker.call(
        async () => isStillRight() && kv.put(hashed(key), value, { previousSeq }).catch(ignoring("conflict")),
      );
    },
    async delete(key) {
      await broker.call(() => kv.purge(hashed(key)));
    },
    async clear() {
      await broker.call(() => broker.admin.streams.purge(`KV_${name}`));
    },
  };
}

export async function getJson<Value>(bucket: Bucket, key: string): Promise<Value | undefined> {
  const entry = await bucket.get(key);
  return entry && JSON.parse(entry.value.toString());
}
