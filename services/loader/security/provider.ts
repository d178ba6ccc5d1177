import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { ProviderName } from "../settings.js";

const FORMAT = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** What a provider needs in order to give a key again. It is stored in the clear. */
export type KeyRecipe = Record<string, string>;

/** Gives 32-byte keys that only this machine can get back. */
export interface Provider {
  /** Where its sealed copy lies. Each provider has its own, so none can write over another's. */
  path: string;
  makeKey(): Promise<{ key: Buffer; recipe: KeyRecipe }>;
  recoverKey(recipe: KeyRecipe): Promise<Buffer>;
}

export function sealedPathOf(confPath: string, provider: ProviderName): string {
  return `${confPath}.${provider}`;
}

/** Gives what is to be stored at the provider's path, once the provider has shown that it can give the key back. */
export async function seal(provider: Provider, secret: string): Promise<object> {
  const { key, recipe } = await provider.makeKey();
  if (!key.equals(await provider.recoverKey(recipe))) throw new Error("The key that came back is not the one sealed.");
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv("aes-256-gcm", key, nonce);
  const sealed = Buffer.concat([nonce, cipher.update(secret), cipher.final(), cipher.getAuthTag()]);
  return { format: FORMAT, recipe, sealed: sealed.toString("base64") };
}

export async function unseal(provider: Provider): Promise<string> {
  const { format, recipe, sealed } = JSON.parse(readFileSync(provider.path, "utf8"));
  if (format !== FORMAT) throw new Error(`It has the format ${format}, which this loader does not know.`);
  const key = await provider.recoverKey(recipe);
  try {
    const bytes = Buffer.from(sealed, "base64");
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
  } catch {
    throw new Error("It was sealed on another machine, or is damaged.");
  }
}
