import { hash } from "node:crypto";

const SHARDS = 1024;
const GROWTH = 1.25;
const WORD = 2 ** 32;

/** 48 bits. They are stored, and a strong hash keeps a client from choosing many keys that share them. */
export function hashOfKey(key: string): number {
  return Number.parseInt(hash("sha256", key).slice(0, 12), 16);
}

interface Shard {
  count: number;
  /** The low 32 bits of each, in the order of the log. */
  hashes: Uint32Array;
  sequences: Uint32Array;
}

/**
 * Which commits may hold a fact, at 8 to 10 bytes a fact. A search scans one shard, which is 4 KB for each million.
 * Two keys may share a hash, so only the commit itself can say that it has the fact.
 */
export class FactPlaces {
  #shards = new Array<Shard | undefined>(SHARDS).fill(undefined);
  #newest = 0;

  /** In the order of the log. */
  add(keyHash: number, sequence: number): void {
    const shard = this.#shardOf(keyHash);
    if (shard.count === shard.hashes.length) {
      shard.hashes = grown(shard.hashes);
      shard.sequences = grown(shard.sequences);
    }
    shard.hashes[shard.count] = keyHash;
    shard.sequences[shard.count++] = sequence;
    this.#newest = sequence;
  }

  /** The newest such commit before the commit `before`. */
  last(keyHash: number, before = Infinity): number | undefined {
    const { count, hashes, sequences } = this.#shardOf(keyHash);
    const limit = Math.min(before - 1, this.#newest);
    let best = 0;
    const wanted = keyHash % WORD;
    for (let at = hashes.indexOf(wanted); at >= 0 && at < count; at = hashes.indexOf(wanted, at + 1)) {
      // Past 2^32 commits an entry stands for several.
      const low = sequences[at] ?? 0;
      best = Math.max(best, low + Math.floor((limit - low) / WORD) * WORD);
    }
    return best || undefined;
  }

  #shardOf(keyHash: number): Shard {
    const number = Math.floor(keyHash / WORD) % SHARDS;
    this.#shards[number] ??= { count: 0, hashes: new Uint32Array(0), sequences: new Uint32Array(0) };
    return this.#shards[number];
  }
}

function grown(words: Uint32Array): Uint32Array {
  const larger = new Uint32Array(Math.ceil(words.length * GROWTH) + 16);
  larger.set(words);
  return larger;
}
