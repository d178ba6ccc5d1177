import type { Aggregate } from "../aggregate.js";
import type { Refused } from "../decision.js";
import { accept, type Decision, refuse } from "../decision.js";
import { checkAgentId, type Role } from "./roles.js";
import type { Scope } from "./scope.js";

const MAX_KEYS = 10_000;
/** Of one person. Signing in once more ends the oldest. */
const MAX_SIGN_INS = 20;
/** One sign-in takes this many expired ones off the keyring, at most. */
const MAX_TIDIED = 100;
const ROLES_WITH_SCOPE: readonly Role[] = ["operator", "analyst", "auditor"];

/** What a key may do. Its secret is never part of an event. */
export interface Grant {
  keyId: string;
  role: Role;
  name?: string;
  agentId?: string;
  requestsPerMinute?: number;
  logBytesPerDay?: number;
  expiresAtMs?: number;
  scope?: Scope;
  /** Set for the key that single sign-on gives a person: what their provider calls them. */
  user?: string;
}

export type KeyringEvent = ({ type: "KeyIssued" } & Grant) | { type: "KeyRevoked"; keyId: string };

/** `number` counts up in order of issue. */
export type IssuedKey = Grant & { number: number; issuedAtMs: number };

export interface Keyring {
  keys: Map<string, IssuedKey>;
  issued: number;
}

/** There is one keyring. */
export const KEYRING_ID = "keys";

export const keyringAggregate: Aggregate<Keyring, KeyringEvent> = {
  kind: "access",
  stateVersion: 1,
  eventTypes: { KeyIssued: true, KeyRevoked: true },
  initialState: () => ({ keys: new Map(), issued: 0 }),
  evolve(keyring, event, { timeMs }) {
    const { keys } = keyring;
    if (event.type === "KeyIssued") keys.set(event.keyId, { ...event, number: ++keyring.issued, issuedAtMs: timeMs });
    if (event.type === "KeyRevoked") keys.delete(event.keyId);
  },
};

export function hasExpired({ expiresAtMs = Infinity }: Grant, nowMs: number): boolean {
  return expiresAtMs <= nowMs;
}

export function issue({ keys }: Keyring, grant: Grant, nowMs: number): Decision<KeyringEvent> {
  const refused = checkScope(grant) ?? checkAgentId("key", grant.role, grant.agentId);
  if (refused) return refused;
  if (hasExpired(grant, nowMs)) return refuse("invalid", "expires_at has passed already.");
  const ended = grant.user === undefined ? [] : signInsToEnd([...keys.values()], grant.user, nowMs);
  if (keys.size - ended.length >= MAX_KEYS)
    return refuse("conflict", `There are ${MAX_KEYS} keys, which is the most; revoke one first.`);
  return accept<KeyringEvent>(...ended.map(({ keyId }) => ({ type: "KeyRevoked", keyId }) as const), {
    type: "KeyIssued",
    ...grant,
  });
}

function checkScope({ role, scope }: Grant): Refused | undefined {
  if (!scope || ROLES_WITH_SCOPE.includes(role)) return undefined;
  const other = role === "agent" ? " A key with the agent role is for the one agent in agent_id." : "";
  return refuse(
    "invalid",
    `agent_ids, session_ids and flight_ids limit a key with the role ${ROLES_WITH_SCOPE.join(" or ")}, not ${role}.${other}`,
  );
}

function signInsToEnd(keys: Grant[], user: string, nowMs: number): Grant[] {
  const expired = keys.filter((key) => key.user !== undefined && hasExpired(key, nowMs));
  const own = keys.filter((key) => key.user === user && !hasExpired(key, nowMs));
  return [...expired.slice(0, MAX_TIDIED), ...own.slice(0, 1 - MAX_SIGN_INS)];
}

export function revoke({ keys }: Keyring, keyId: string): Decision<KeyringEvent> {
  if (!keys.has(keyId)) return refuse("not_found", `There is no key ${keyId}.`);
  return accept({ type: "KeyRevoked", keyId });
}
