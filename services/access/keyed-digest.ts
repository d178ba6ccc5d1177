import { createHmac } from "node:crypto";
import type { Origin } from "#infra/event-log/entities/command.js";
import type { Vault } from "#infra/secrets/vault.js";

/** 32 hex digits that are the same for the same parts, and that only a holder of the secret key can work out. */
export function keyedDigest(vault: Vault, purpose: string, ...parts: string[]): string {
  return createHmac("sha256", vault.keyFor(purpose)).update(JSON.stringify(parts)).digest("hex").slice(0, 32);
}

/** For a request whose body holds a secret. Its fingerprint enters the log, where a plain hash would let readers test guesses. */
export function withKeyedFingerprint(vault: Vault, origin: Origin): Origin {
  return { ...origin, fingerprint: origin.fingerprint && keyedDigest(vault, "fingerprints", origin.fingerprint) };
}
