import { accept, type Decision } from "../decision.js";
import type { Account, AccountEvent, Accounts } from "./accounts.js";
import type { Principal } from "./roles.js";

/** For one account. Each is remembered until its token expires. */
const MAX_LOGGED_OUT = 1000;

/** One token of an account. Without `tokenId`, all tokens of that generation. */
export interface Login {
  email: string;
  generation: number;
  tokenId?: string;
}

/** Stands for a login, as a key's id stands for the key. A token's begins with its generation's. */
export function loginIdOf({ email, generation, tokenId }: Login): string {
  return tokenId ? `${generation} ${email} ${tokenId}` : `${generation} ${email}`;
}

/** Undefined for the id of a key. */
export function loginOf(keyId: string): Login | undefined {
  const [generation, email, tokenId] = keyId.split(" ");
  return email === undefined ? undefined : { email, generation: Number(generation), tokenId };
}

/** Undefined once the login has ended. */
export function accountOfLogin({ byEmail }: Accounts, { email, generation, tokenId = "" }: Login): Account | undefined {
  const account = byEmail.get(email);
  const isLive = account?.generation === generation && !account.isDisabled && !account.loggedOut?.has(tokenId);
  return isLive ? account : undefined;
}

/** It is never refused: where one more token cannot be remembered, all of the account's end. */
export function logOut(
  accounts: Accounts,
  { expiresAtMs, ...login }: Required<Login> & { expiresAtMs: number },
  nowMs: number,
): Decision<AccountEvent> {
  const account = accountOfLogin(accounts, login);
  if (!account) return accept();
  const remembered = [...(account.loggedOut?.values() ?? [])].filter((untilMs) => untilMs > nowMs);
  return remembered.length < MAX_LOGGED_OUT
    ? accept({ type: "LoggedOut", ...login, expiresAtMs })
    : accept({ type: "LoggedOutEverywhere", email: login.email, endedGeneration: login.generation });
}

export function loginEndedBy(event: AccountEvent): Login | undefined {
  if (event.type === "LoggedOut") return event;
  return "endedGeneration" in event ? { email: event.email, generation: event.endedGeneration } : undefined;
}

export function actorOf({ email, serial }: Account): string {
  return serial ? `device:${serial}` : `user:${email}`;
}

export function principalOf(account: Account, login: Login): Principal {
  const { role, agentId, serial } = account;
  return {
    actor: actorOf(account),
    role,
    keyId: loginIdOf(login),
    serial,
    agentIds: agentId === undefined ? [] : [agentId],
  };
}
