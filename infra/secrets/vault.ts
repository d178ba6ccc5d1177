import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import type { Bucket } from "../event-log/nats/buckets.js";

const FORMAT = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const CANARY = "canary";

/** Secrets, kept out of the log and encrypted under FIELDCAST_SECRET_KEY. */
export interface Vault {
  get(name: string): Promise<Buffer | undefined>;
  put(name: string, secret: Uint8Array): Promise<void>;
  delete(name: string): Promise<void>;
  /** A key for one purpose, the same in every process. */
  keyFor(purpose: string): Buffer;
}

export function keysFrom(secretKey: string): Vault["keyFor"] {
  return (purpose) => Buffer.from(hkdfSync("sha256", secretKey, "fieldcast", purpose, 32));
}

/** Refuses a secret key other than the one that the bucket was first opened with. */
export async function openVault(bucket: Bucket, secretKey: string): Promise<Vault> {
  const keyFor = keysFrom(secretKey);
  const key = keyFor("vault");
  const vault: Vault = {
    keyFor,
    delete: (name) => bucket.delete(name),
    put: (name, secret) => bucket.put(name, seal(key, name, secret)),
    async get(name) {
      const entry = await bucket.get(name);
      return entry && unseal(key, name, entry.value);
    },
  };
  await bucket.replace(CANARY, seal(key, CANARY, randomBytes(8)), 0);
  await vault.get(CANARY);
  return vault;
}

/** The name is authenticated too, so that a value cannot be moved to another name. */
function seal(key: Buffer, name: string, secret: Uint8Array): Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv("aes-256-gcm", key, nonce).setAAD(Buffer.from(name));
  return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.update(secret), cipher.final(), cipher.getAuthTag()]);
}

function unseal(key: Buffer, name: string, sealed: Buffer): Buffer {
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, sealed.subarray(1, 1 + NONCE_BYTES));
    decipher.setAAD(Buffer.from(name)).setAuthTag(sealed.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(sealed.subarray(1 + NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
  } catch {
    throw new Error(
      "FIELDCAST_SECRET_KEY is not the key that this log's secrets were stored with. " +
        "Set it to the contents of secret.key in the data folder of the server that first used this log.",
    );
  }
}
