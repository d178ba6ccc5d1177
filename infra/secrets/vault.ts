// An entry is sealed with the installation's first secret key: format 1. Once that key has been replaced, the entry is
// sealed again with the key in force: format 2. The bucket does not keep the names that the inner seal needs, so only
// the outer one can be changed. The canary, sealed with the key in force, holds the keys before it: format 3.
import { randomBytes } from "node:crypto";
import type { Bucket } from "../event-log/nats/buckets.js";
import { type KeyFor, keysFrom, seal, unseal } from "./sealing.js";

const [INNER, OUTER, FORMER_KEYS] = [1, 2, 3];
const CANARY = "canary";

/** Secrets, kept out of the log and encrypted under FIELDCAST_SECRET_KEY. */
export interface Vault {
  get(name: string): Promise<Buffer | undefined>;
  put(name: string, secret: Uint8Array): Promise<void>;
  delete(name: string): Promise<void>;
  /** A key for one purpose, the same in every process. It changes with the secret key, so do not keep it. */
  keyFor: KeyFor;
  /** One that outlasts a change of the secret key, for what others have pinned or stored. */
  lastingKeyFor: KeyFor;
  /** During a rotation this may still be the previous one. */
  keyInForce(): string;
}

/** What a rotation needs. */
export interface RotatingVault extends Vault {
  /** Learns whether another process has put a new key in force. */
  refresh(): Promise<void>;
  /** Puts the wanted key in force, unless that has been done. */
  switchKey(): Promise<void>;
  /** Seals with the key in force all that is not, and says how many that were. */
  resealAll(): Promise<number>;
}

export interface SecretKeys {
  wanted: string;
  /** One of these is in force until a rotation has begun. */
  previous?: string[];
}

interface KeyState {
  inForce: string;
  /** Oldest first. */
  former: string[];
  revision: number;
}

function wrongKey(): Error {
  return new Error(
    "FIELDCAST_SECRET_KEY is not the key that this log's secrets were stored with. " +
      "Set it to the contents of secret.key in the data folder of the server that first used this log, or to the key " +
      "that has replaced it. To replace it, give it as FIELDCAST_PREVIOUS_SECRET_KEY.",
  );
}

async function readKeyState(bucket: Bucket, { wanted, previous = [] }: SecretKeys): Promise<KeyState> {
  const { value = Buffer.of(), revision = 0 } = (await bucket.get(CANARY)) ?? {};
  for (const inForce of [wanted, ...previous]) {
    const contents = unseal(inForce, CANARY, value);
    if (!contents) continue;
    const former: string[] = value[0] === FORMER_KEYS ? JSON.parse(contents.toString()) : [];
    if (former.includes(wanted)) throw new Error("FIELDCAST_SECRET_KEY has been replaced, and cannot be used again.");
    return { inForce, former, revision };
  }
  throw wrongKey();
}

/** Refuses unless one of the keys is the one in force. */
export async function openVault(bucket: Bucket, keys: SecretKeys): Promise<RotatingVault> {
  await bucket.replace(CANARY, seal(INNER, keys.wanted, CANARY, randomBytes(8)), 0);
  let state = await readKeyState(bucket, keys);
  const [first = state.inForce] = state.former;

  const wrap = (inner: Buffer): Buffer => (state.inForce === first ? inner : seal(OUTER, state.inForce, "", inner));

  /** Another process may have put the wanted key in force a moment ago. */
  function unwrap(stored: Buffer): Buffer | undefined {
    if (stored[0] !== OUTER) return stored;
    return [state.inForce, keys.wanted, ...state.former].reduce<Buffer | undefined>(
      (inner, key) => inner ?? unseal(key, "", stored),
      undefined,
    );
  }

  async function refresh(): Promise<void> {
    state = await readKeyState(bucket, keys);
  }

  return {
    keyFor: (purpose) => keysFrom(state.inForce)(purpose),
    lastingKeyFor: keysFrom(first),
    keyInForce: () => state.inForce,
    delete: (name) => bucket.delete(name),
    put: (name, secret) => bucket.put(name, wrap(seal(INNER, first, name, secret))),
    async get(name) {
      const entry = await bucket.get(name);
      const inner = entry && unwrap(entry.value);
      const secret = inner && unseal(first, name, inner);
      if (entry && !secret) throw wrongKey();
      return secret;
    },
    refresh,
    async switchKey() {
      const { inForce, former, revision } = state;
      const all = Buffer.from(JSON.stringify([...former, inForce]));
      if (inForce !== keys.wanted) await bucket.replace(CANARY, seal(FORMER_KEYS, keys.wanted, CANARY, all), revision);
      await refresh();
    },
    resealAll: () =>
      bucket.rewrite((stored) => {
        const isDone = state.inForce === first || stored[0] === FORMER_KEYS || unseal(state.inForce, "", stored);
        const inner = isDone ? undefined : unwrap(stored);
        return inner && wrap(inner);
      }),
  };
}
