import { createHmac, hash as digestOf, randomBytes } from "node:crypto";
import { ACCOUNTS_ID, accountsAggregate } from "#domain/access/accounts.js";
import { type Grant, type IssuedKey, issue, KEYRING_ID, keyringAggregate, revoke } from "#domain/access/keyring.js";
import { accountOfLogin, loginOf } from "#domain/access/logins.js";
import type { Principal } from "#domain/access/roles.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { Vault } from "#infra/secrets/vault.js";

const KEY = /^fc_([0-9a-f]{12})_[0-9a-f]{48}$/;
const ADMIN: Principal = { actor: "admin", role: "admin", agentIds: [] };

export interface Keys {
  issue(grant: Omit<Grant, "keyId">, origin: Origin): Promise<{ keyId: string; key: string }>;
  revoke(keyId: string, origin: Origin): Promise<void>;
  /** Oldest first. */
  list(): Promise<IssuedKey[]>;
  /** Who holds this key, if it is a valid one. */
  holderOf(key: string): Promise<Principal | undefined>;
  /** Takes the `keyId` of any principal, also of one that has logged in. */
  isValid(keyId: string): Promise<boolean>;
}

/** Whose key the text is by its form, valid or not. That part of a key is no secret. */
export function claimedActorOf(key: unknown): string | undefined {
  const keyId = typeof key === "string" ? KEY.exec(key)?.[1] : undefined;
  return keyId && `key:${keyId}`;
}

export function createKeys({
  entities,
  vault,
  adminKey,
}: {
  entities: Entities;
  vault: Vault;
  adminKey: string;
}): Keys {
  // A key is 192 random bits, so a slow hash would add nothing.
  // And the time that a comparison takes tells only of the hash, from which no key can be had.
  const hashOf = (key: string): string => digestOf("sha256", key);
  const adminHash = hashOf(adminKey);
  const hashes = new Map<string, string>();

  async function grantOf(keyId: string): Promise<Grant | undefined> {
    return (await entities.read(keyringAggregate, KEYRING_ID, ({ keys }) => keys.has(keyId))).keys.get(keyId);
  }

  /** The repeat of an idempotent request must get the same key, and the log must not hold it. */
  function secretFor({ requestId, fingerprint }: Origin): string {
    const bytes =
      fingerprint === undefined
        ? randomBytes(24)
        : createHmac("sha256", vault.keyFor("keys")).update(requestId).digest();
    return bytes.toString("hex", 0, 24);
  }

  return {
    async issue(grant, origin) {
      const keyId = derivedId(origin.requestId, "key").slice(-12);
      const key = `fc_${keyId}_${secretFor(origin)}`;
      await entities.execute(keyringAggregate, KEYRING_ID, origin, {
        decide: (keyring) => issue(keyring, { keyId, ...grant }),
        answer() {},
      });
      await vault.put(`key ${keyId}`, Buffer.from(hashOf(key), "hex"));
      return { keyId, key };
    },

    async revoke(keyId, origin) {
      await entities.execute(keyringAggregate, KEYRING_ID, origin, {
        decide: (keyring) => revoke(keyring, keyId),
        answer() {},
      });
      hashes.delete(keyId);
      await vault.delete(`key ${keyId}`);
    },

    list: async () => [...(await entities.read(keyringAggregate, KEYRING_ID, FRESH)).keys.values()],

    async isValid(keyId) {
      const login = loginOf(keyId);
      if (!login) return (await grantOf(keyId)) !== undefined;
      return accountOfLogin(await entities.read(accountsAggregate, ACCOUNTS_ID, FRESH), login) !== undefined;
    },

    async holderOf(key) {
      const hash = hashOf(key);
      if (hash === adminHash) return ADMIN;
      const keyId = KEY.exec(key)?.[1];
      const grant = keyId && (await grantOf(keyId));
      if (!grant) return undefined;
      const stored = hashes.get(keyId) ?? (await vault.get(`key ${keyId}`))?.toString("hex");
      if (hash !== stored) return undefined;
      hashes.set(keyId, hash);
      const { role, agentId, requestsPerMinute, logBytesPerDay } = grant;
      return {
        actor: `key:${keyId}`,
        role,
        keyId,
        agentIds: agentId === undefined ? [] : [agentId],
        requestsPerMinute,
        logBytesPerDay,
      };
    },
  };
}
