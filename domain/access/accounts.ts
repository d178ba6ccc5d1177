import type { Aggregate } from "../aggregate.js";
import { accept, type Decision, type Refused, refuse } from "../decision.js";
import { checkAgentId, type Role } from "./roles.js";

const MAX_ACCOUNTS = 100_000;

/** Someone who logs in: a person, a program or a device. */
export interface NewAccount {
  /** Folded by `foldEmail`. */
  email: string;
  role: Role;
  agentId?: string;
  /** Set for a device, and only for one. */
  serial?: string;
  /** Names the password's hash in the vault. */
  credentialId: string;
}

export interface Account extends NewAccount {
  isDisabled: boolean;
  /** Rises whenever all of its tokens are to stop working. */
  generation: number;
  /** This generation's tokens that were logged out, with when each expires. */
  loggedOut?: Map<string, number>;
}

type Named = Pick<Account, "email" | "serial">;

export type AccountEvent =
  /** `serialNumber` is set if the serial was generated, and not chosen. */
  | ({ type: "AccountOpened"; serialNumber?: number } & NewAccount)
  | ({ type: "PasswordReset"; credentialId: string; endedGeneration: number } & Named)
  | ({ type: "AccountDisabled"; endedGeneration: number } & Named)
  | ({ type: "AccountEnabled" } & Named)
  /** Ends one token. */
  | { type: "LoggedOut"; email: string; generation: number; tokenId: string; expiresAtMs: number }
  /** Ends all of them. */
  | { type: "LoggedOutEverywhere"; email: string; endedGeneration: number }
  /** After a restore. Serials go on from this number, and it is every account's generation, so all tokens end. */
  | { type: "AccountNumbersSkipped"; nextNumber: number };

export interface Accounts {
  byEmail: Map<string, Account>;
  /** Emails, by serial in lower case. */
  serials: Map<string, string>;
  nextSerialNumber: number;
  /** Of a new account. */
  firstGeneration: number;
  disabledDevices: number;
}

export interface SerialFormat {
  prefix: string;
  domain: string;
}

/** All accounts are one entity, which is what keeps emails unique and serials consecutive. */
export const ACCOUNTS_ID = "all";

export const accountsAggregate: Aggregate<Accounts, AccountEvent> = {
  kind: "accounts",
  stateVersion: 2,
  eventTypes: {
    AccountDisabled: true,
    AccountEnabled: true,
    AccountNumbersSkipped: true,
    AccountOpened: true,
    LoggedOut: true,
    LoggedOutEverywhere: true,
    PasswordReset: true,
  },
  initialState: () => ({
    byEmail: new Map(),
    serials: new Map(),
    nextSerialNumber: 0,
    firstGeneration: 0,
    disabledDevices: 0,
  }),
  evolve(accounts, event, { timeMs }) {
    if (event.type === "AccountOpened") {
      const { type: _, serialNumber, ...opened } = event;
      accounts.byEmail.set(event.email, { ...opened, isDisabled: false, generation: accounts.firstGeneration });
      if (event.serial) accounts.serials.set(event.serial.toLowerCase(), event.email);
      if (serialNumber !== undefined) accounts.nextSerialNumber = serialNumber + 1;
      return;
    }
    if (event.type === "AccountNumbersSkipped") {
      accounts.nextSerialNumber = event.nextNumber;
      accounts.firstGeneration = event.nextNumber;
      for (const account of accounts.byEmail.values()) startGeneration(account, event.nextNumber);
      return;
    }
    const account = accounts.byEmail.get(event.email);
    if (!account) return;
    if ("endedGeneration" in event) startGeneration(account, event.endedGeneration + 1);
    if (event.type === "LoggedOut") {
      const unexpired = [...(account.loggedOut ?? [])].filter(([, expiresAtMs]) => expiresAtMs > timeMs);
      account.loggedOut = new Map(unexpired).set(event.tokenId, event.expiresAtMs);
    } else if (event.type === "PasswordReset") {
      account.credentialId = event.credentialId;
    } else if (event.type !== "LoggedOutEverywhere") {
      account.isDisabled = event.type === "AccountDisabled";
      if (account.serial) accounts.disabledDevices += account.isDisabled ? 1 : -1;
    }
  },
};

function startGeneration(account: Account, generation: number): void {
  account.generation = generation;
  account.loggedOut = undefined;
}

export function foldEmail(email: string): string {
  return email.trim().toLowerCase().normalize("NFC");
}

export function deviceAccount({ byEmail, serials }: Accounts, serial: string): Account | undefined {
  return byEmail.get(serials.get(serial.toLowerCase()) ?? "");
}

export function openAccount(accounts: Accounts, account: NewAccount, serialNumber?: number): Decision<AccountEvent> {
  const { email, role, agentId, serial } = account;
  const refused = checkAgentId("user", role, agentId);
  if (refused) return refused;
  if (accounts.byEmail.has(email)) return refuse("conflict", `There is already a user with the email ${email}.`);
  const sameSerial = serial && deviceAccount(accounts, serial);
  if (sameSerial)
    return refuse("conflict", `There is already a device ${sameSerial.serial}, with the email ${sameSerial.email}.`);
  if (accounts.byEmail.size >= MAX_ACCOUNTS)
    return refuse("conflict", `There are ${MAX_ACCOUNTS} users and devices, which is the most.`);
  return accept({ type: "AccountOpened", ...account, serialNumber });
}

/** Takes the next serial, and passes over any that was given out by name. */
export function registerDevice(
  accounts: Accounts,
  { prefix, domain }: SerialFormat,
  credentialId: string,
): Decision<AccountEvent> {
  for (let number = accounts.nextSerialNumber; ; number++) {
    const serial = `${prefix}-${String(number).padStart(4, "0")}`;
    const email = foldEmail(`${serial}@${domain}`);
    if (!accounts.byEmail.has(email) && !deviceAccount(accounts, serial))
      return openAccount(accounts, { email, role: "CompanionPC", serial, credentialId }, number);
  }
}

/**
 * Serials and tokens were given out that a restored log does not know. The clock says where to go on, since nothing else
 * differs when one backup is restored twice. If it is behind, the step is still as long as all devices that there can be.
 */
export function skipLostNumbers({ byEmail, nextSerialNumber }: Accounts, nowMs: number): Decision<AccountEvent> {
  const highest = [...byEmail.values()].reduce((most, { generation }) => Math.max(most, generation), nextSerialNumber);
  return accept({ type: "AccountNumbersSkipped", nextNumber: Math.max(nowMs, highest + MAX_ACCOUNTS) });
}

export function resetPassword({ byEmail }: Accounts, email: string, credentialId: string): Decision<AccountEvent> {
  const account = byEmail.get(email);
  if (!account) return refuseUnknown(email);
  if (account.isDisabled) return refuse("conflict", `${account.serial ?? email} is disabled; enable it first.`);
  const { serial, generation: endedGeneration } = account;
  return accept({ type: "PasswordReset", email, serial, credentialId, endedGeneration });
}

export function setDisabled({ byEmail }: Accounts, email: string, isDisabled: boolean): Decision<AccountEvent> {
  const account = byEmail.get(email);
  if (!account) return refuseUnknown(email);
  if (account.isDisabled === isDisabled) return accept();
  const { serial, generation: endedGeneration } = account;
  return accept(
    isDisabled
      ? { type: "AccountDisabled", email, serial, endedGeneration }
      : { type: "AccountEnabled", email, serial },
  );
}

function refuseUnknown(email: string): Refused {
  return refuse("not_found", `There is no user ${email}.`);
}
