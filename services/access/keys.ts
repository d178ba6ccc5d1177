import { createHmac, hash as digestOf, randomBytes } from "node:crypto";
import { ACCOUNTS_ID, accountsAggregate } from "#domain/access/accounts.js";
import {
  type Grant,
  hasExpired,
  type IssuedKey,
  issue,
  KEYRING_ID,
  keyringAggregate,
  revoke,
} from "#domain/access/keyring.js";
import { accountOfLogin, loginOf } from "#domain/access/logins.js";
import type { Principal } from "#domain/access/roles.js";
import type { Scope } from "#domain/access/scope.js";
import { Refusal } from "#domain/decision.js";
import { derivedId, type Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { formatTime } from "#infra/input/time.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { KeyNames } from "./key-names.js";
import { createKeyNames } from "./key-names.js";

const KEY = /^fc_([0-9a-f]{12})_[0-9a-f]{48}$/;
const ADMIN: Principal = { actor: "admin", role: "admin", agentIds: [] };

export interface Keys {
  issue(grant: Omit<Grant, "keyId">, origin: Origin): Promise<{ keyId: string; key: string }>;
  revoke(keyId: string, origin: Origin): Promise<void>;
  /** Oldest first. */
  list(): Promise<IssuedKey[]>;
  names: KeyNames;
  /** Who holds this key, if it is a valid one. Refuses one that has expired. */
  holderOf(key: string): Promise<Principal | undefined>;
  /** Takes the `keyId` of any principal, also of one that has logged in. */
  isValid(keyId: string): Promise<boolean>;
  /** Undefined also for a key that is gone, so ask `isValid` afterwards. */
  scopeOf(keyId: string): Promise<Scope | undefined>;
}

/** Whose key the text is by its form, valid or not. That part of a key is no secret. */
export function claimedActorOf(key: unknown): string | undefined {
  const keyId = typeof key === "string" ? KEY.exec(key)?.[1] : undefined;
  return keyId && `key:${keyId}`;
}

export const actorOfSignIn = (user: string): string => `sso:${user}`;

/** A release that knows no scope or expiry would honour such a key without them. Under this name it finds none. */
function vaultNameOf({ keyId, scope, expiresAtMs }: Grant): string {
  return scope || expiresAtMs !== undefined ? `limited key ${keyId}` : `key ${keyId}`;
}

export function createKeys({
  entities,
  log,
  vault,
  adminKey,
}: {
  entities: Entities;
  log: EventLog;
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

  /** A sign-in's key follows from its id, so that the many of them leave nothing in the vault. */
  const signInKeyOf = (keyId: string): string =>
    `fc_${keyId}_${createHmac("sha256", vault.keyFor("sign-ins")).update(keyId).digest("hex").slice(0, 48)}`;

  async function storedHashOf(grant: Grant): Promise<string | undefined> {
    if (grant.user !== undefined) return hashOf(signInKeyOf(grant.keyId));
    const stored = hashes.get(grant.keyId) ?? (await vault.get(vaultNameOf(grant)))?.toString("hex");
    if (stored) hashes.set(grant.keyId, stored);
    return stored;
  }

  return {
    async issue(wanted, origin) {
      const keyId = derivedId(origin.requestId, "key").slice(-12);
      const grant = { keyId, ...wanted };
      await entities.execute(keyringAggregate, KEYRING_ID, origin, {
        decide: (keyring, { nowMs }) => issue(keyring, grant, nowMs),
        answer() {},
      });
      if (grant.user !== undefined) return { keyId, key: signInKeyOf(keyId) };
      const key = `fc_${keyId}_${secretFor(origin)}`;
      hashes.delete(keyId);
      await vault.put(vaultNameOf(grant), Buffer.from(hashOf(key), "hex"));
      return { keyId, key };
    },

    async revoke(keyId, origin) {
      const grant = await grantOf(keyId);
      await entities.execute(keyringAggregate, KEYRING_ID, origin, {
        decide: (keyring) => revoke(keyring, keyId),
        answer() {},
      });
      hashes.delete(keyId);
      if (grant && grant.user === undefined) await vault.delete(vaultNameOf(grant));
    },

    list: async () => [...(await entities.read(keyringAggregate, KEYRING_ID, FRESH)).keys.values()],

    names: createKeyNames(log),

    scopeOf: async (keyId) => (loginOf(keyId) ? undefined : (await grantOf(keyId))?.scope),

    async isValid(keyId) {
      const login = loginOf(keyId);
      if (!login) return grantOf(keyId).then((grant) => grant !== undefined && !hasExpired(grant, Date.now()));
      return accountOfLogin(await entities.read(accountsAggregate, ACCOUNTS_ID, FRESH), login) !== undefined;
    },

    async holderOf(key) {
      const hash = hashOf(key);
      if (hash === adminHash) return ADMIN;
      const keyId = KEY.exec(key)?.[1];
      const grant = keyId && (await grantOf(keyId));
      if (!grant || hash !== (await storedHashOf(grant))) return undefined;
      const { role, agentId, requestsPerMinute, logBytesPerDay, expiresAtMs, scope, user } = grant;
      if (hasExpired(grant, Date.now())) {
        const [what, wayOn] = user === undefined ? ["key", "An admin can make another"] : ["sign-in", "Sign in again"];
        throw new Refusal("unauthenticated", `This ${what} expired at ${formatTime(expiresAtMs ?? 0)}. ${wayOn}.`);
      }
      return {
        actor: user === undefined ? `key:${keyId}` : actorOfSignIn(user),
        endsAtMs: expiresAtMs,
        scope,
        role,
        keyId,
        agentIds: agentId === undefined ? [] : [agentId],
        requestsPerMinute,
        logBytesPerDay,
      };
    },
  };
}
