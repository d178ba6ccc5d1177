import { promisify } from "node:util";
import { deserialize, serialize } from "node:v8";
import { gunzip, gzip } from "node:zlib";
import { hashOf } from "../log/commit.js";
import type { Mark } from "../log/cursor.js";
import { type Bucket, getJson } from "../nats/buckets.js";

const PART_BYTES = 512 * 1024;

export interface Snapshot<State> {
  mark: Mark;
  state: State;
  sizeBytes: number;
}

interface Contents {
  parts: number;
  checksum: string;
}

/** A snapshot is a cache. One that is torn or unreadable counts as absent, and its entity loads from the log. */
export interface Snapshots {
  load<State>(name: string): Promise<Snapshot<State> | undefined>;
  /** Copies the state before it returns, so the caller may go on changing it. */
  save(name: string, mark: Mark, state: unknown): { sizeBytes: number; saved: Promise<void> };
}

export function snapshotsIn(bucket: Bucket): Snapshots {
  async function write(name: string, plain: Buffer): Promise<void> {
    const packed = await promisify(gzip)(plain, { level: 1 });
    const contents: Contents = { parts: Math.ceil(packed.length / PART_BYTES), checksum: hashOf(packed) };
    for (let part = 0; part < contents.parts; part++) {
      await bucket.put(`${part} ${name}`, packed.subarray(part * PART_BYTES, (part + 1) * PART_BYTES));
    }
    await bucket.put(`contents ${name}`, JSON.stringify(contents));
  }

  return {
    async load(name) {
      const contents = await getJson<Contents>(bucket, `contents ${name}`);
      if (!contents) return undefined;
      const parts = await Promise.all(
        Array.from({ length: contents.parts }, (_, part) => bucket.get(`${part} ${name}`)),
      );
      const packed = Buffer.concat(parts.flatMap((part) => (part ? [part.value] : [])));
      if (hashOf(packed) !== contents.checksum) return undefined;
      const plain = await promisify(gunzip)(packed);
      try {
        return { ...deserialize(plain), sizeBytes: plain.length };
      } catch {
        // It was written by a newer Node.
        return undefined;
      }
    },
    save(name, mark, state) {
      const plain = serialize({ mark, state });
      return { sizeBytes: plain.length, saved: write(name, plain) };
    },
  };
}
