import { randomBytes } from "node:crypto";
import {
  ACCOUNTS_ID,
  type Account,
  type AccountEvent,
  type Accounts,
  accountsAggregate,
  deviceAccount,
  type NewAccount,
  openAccount,
  registerDevice,
  resetPassword,
  type SerialFormat,
  setDisabled,
} from "#domain/access/accounts.js";
import { type Login, logOut } from "#domain/access/logins.js";
import { type Decision, Refusal } from "#domain/decision.js";
import type { Origin } from "#infra/event-log/entities/command.js";
import { type Entities, FRESH } from "#infra/event-log/entities/entities.js";
import type { PasswordHash, PasswordKind, Passwords } from "#infra/secrets/passwords.js";
import type { Vault } from "#infra/secrets/vault.js";
import { keyedDigest, withKeyedFingerprint } from "./keyed-digest.js";

export interface DeviceIdentity {
  serial: string;
  email: string;
  password: string;
}

/** What an area does about a device's account. Each is awaited before the request is answered. */
export interface DeviceHooks {
  /** Also called for a device that was disabled already, so that a retry finishes the work. */
  onDisabled(serial: string, origin: Origin): Promise<void>;
  onLogin(serial: string): Promise<void>;
}

/** Emails are folded by `foldEmail`. */
export interface AccountCommands {
  /** An area adds its hooks here when it starts. */
  deviceHooks: DeviceHooks[];
  registerDevice(format: SerialFormat, origin: Origin): Promise<DeviceIdentity>;
  open(account: Omit<NewAccount, "credentialId">, password: string, origin: Origin): Promise<void>;
  resetPassword(email: string, password: string, origin: Origin): Promise<void>;
  setDisabled(email: string, isDisabled: boolean, origin: Origin): Promise<void>;
  logOut(token: Required<Login> & { expiresAtMs: number }, origin: Origin): Promise<void>;
  /** Refuses an unknown serial. */
  emailOf(serial: string): Promise<string>;
  /** As of this call, so that a change through another gateway counts at once. */
  current(): Promise<Accounts>;
  hashOf(account: Account): Promise<PasswordHash | undefined>;
}

export interface AccountSources {
  entities: Entities;
  vault: Vault;
  passwords: Passwords;
}

export function missingDevice(serial: string): Refusal {
  return new Refusal("not_found", `There is no device ${serial}.`);
}

export function createAccounts({ entities, vault, passwords }: AccountSources): AccountCommands {
  const deviceHooks: DeviceHooks[] = [];
  const current = (): Promise<Accounts> => entities.read(accountsAggregate, ACCOUNTS_ID, FRESH);
  const execute = (origin: Origin, decide: (accounts: Accounts) => Decision<AccountEvent>) =>
    entities.execute(accountsAggregate, ACCOUNTS_ID, origin, {
      decide,
      answer: (_, [event]) =>
        event && "serial" in event ? { email: event.email, serial: event.serial } : { email: "" },
    });

  /** It depends on the body too, so that an Idempotency-Key used again with another password replaces no hash. */
  const credentialIdOf = ({ requestId, fingerprint = "" }: Origin): string =>
    keyedDigest(vault, "credentials", requestId, fingerprint);

  /** Called before the event is appended, so that no account is ever without its hash. */
  async function storeHash(credentialId: string, password: string, kind: PasswordKind): Promise<void> {
    await vault.put(`password ${credentialId}`, Buffer.from(JSON.stringify(await passwords.hash(password, kind))));
  }

  const kindOf = (password: string, serial?: string): PasswordKind =>
    serial && /^[0-9a-f]{32}$/.test(password) ? "generated" : "chosen";

  return {
    current,
    deviceHooks,

    async registerDevice(format, origin) {
      // The repeat of an idempotent request must get the same password, and the log must not hold it.
      const password =
        origin.fingerprint === undefined
          ? randomBytes(16).toString("hex")
          : keyedDigest(vault, "device passwords", origin.requestId);
      const credentialId = credentialIdOf(origin);
      await storeHash(credentialId, password, "generated");
      const { serial = "", email } = await execute(origin, (all) => registerDevice(all, format, credentialId));
      return { serial, email, password };
    },

    async open(account, password, origin) {
      const credentialId = credentialIdOf(origin);
      const decide = (all: Accounts): Decision<AccountEvent> => openAccount(all, { ...account, credentialId });
      // What is refused now is refused later too, unless it is a repeat, whose hash is there already.
      if ("events" in decide(await current()))
        await storeHash(credentialId, password, kindOf(password, account.serial));
      await execute(withKeyedFingerprint(vault, origin), decide);
    },

    async resetPassword(email, password, origin) {
      const credentialId = credentialIdOf(origin);
      const all = await current();
      const decision = resetPassword(all, email, credentialId);
      if ("refusal" in decision) throw new Refusal(decision.refusal.kind, decision.refusal.detail);
      const { serial, credentialId: replaced } = all.byEmail.get(email) as Account;
      await storeHash(credentialId, password, kindOf(password, serial));
      await execute(origin, (now) => resetPassword(now, email, credentialId));
      await vault.delete(`password ${replaced}`);
    },

    async setDisabled(email, isDisabled, origin) {
      await execute(origin, (all) => setDisabled(all, email, isDisabled));
      const account = (await current()).byEmail.get(email);
      if (!account?.isDisabled || !account.serial) return;
      for (const hooks of deviceHooks) await hooks.onDisabled(account.serial, origin);
    },

    logOut: (token, origin) =>
      entities.execute(accountsAggregate, ACCOUNTS_ID, origin, {
        decide: (all, { nowMs }) => logOut(all, token, nowMs),
        answer() {},
      }),

    async emailOf(serial) {
      const account = deviceAccount(await current(), serial);
      if (!account) throw missingDevice(serial);
      return account.email;
    },

    async hashOf({ credentialId }) {
      const stored = await vault.get(`password ${credentialId}`);
      return stored && JSON.parse(stored.toString());
    },
  };
}
