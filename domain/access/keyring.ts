import type { Aggregate } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import { checkAgentId, type Role } from "./roles.js";

const MAX_KEYS = 10_000;

/** What a key may do. Its secret is never part of an event. */
export interface Grant {
  keyId: string;
  role: Role;
  name?: string;
  agentId?: string;
  requestsPerMinute?: number;
  logBytesPerDay?: number;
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

export function issue({ keys }: Keyring, grant: Grant): Decision<KeyringEvent> {
  const refused = checkAgentId("key", grant.role, grant.agentId);
  if (refused) return refused;
  if (keys.size >= MAX_KEYS)
    return refuse("conflict", `There are ${MAX_KEYS} keys, which is the most; revoke one first.`);
  return accept({ type: "KeyIssued", ...grant });
}

export function revoke({ keys }: Keyring, keyId: string): Decision<KeyringEvent> {
  if (!keys.has(keyId)) return refuse("not_found", `There is no key ${keyId}.`);
  return accept({ type: "KeyRevoked", keyId });
}
