import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export type KeyFor = (purpose: string) => Buffer;

export function keysFrom(secretKey: string): KeyFor {
  return (purpose) => Buffer.from(hkdfSync("sha256", secretKey, "fieldcast", purpose, 32));
}

/** Tells secret keys apart, and gives none away. */
export function idOfSecretKey(secretKey: string): string {
  return keysFrom(secretKey)("id").toString("hex", 0, 8);
}

/** The format is the first byte. The name is authenticated too, so that a value cannot be moved to another name. */
export function seal(format: number, secretKey: string, name: string, secret: Uint8Array): Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv("aes-256-gcm", keysFrom(secretKey)("vault"), nonce).setAAD(Buffer.from(name));
  return Buffer.concat([Buffer.of(format), nonce, cipher.update(secret), cipher.final(), cipher.getAuthTag()]);
}

/** Undefined if it was sealed with another key or name, or was changed. */
export function unseal(secretKey: string, name: string, sealed: Buffer): Buffer | undefined {
  try {
    const decipher = createDecipheriv("aes-256-gcm", keysFrom(secretKey)("vault"), sealed.subarray(1, 1 + NONCE_BYTES));
    decipher.setAAD(Buffer.from(name)).setAuthTag(sealed.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(sealed.subarray(1 + NONCE_BYTES, -TAG_BYTES)), decipher.final()]);
  } catch {
    return undefined;
  }
}
