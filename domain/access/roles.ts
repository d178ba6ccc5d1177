import { type Refused, refuse } from "../decision.js";
import type { Scope } from "./scope.js";

export const ROLES = ["admin", "operator", "pipeline", "agent", "CompanionPC", "analyst", "auditor"] as const;
export type Role = (typeof ROLES)[number];

/** Who is calling. */
export interface Principal {
  /** Names the caller in the log. */
  actor: string;
  role: Role;
  /** Of its key, or of its login. */
  keyId?: string;
  /** Set for an OIDC token. It tells apart the workstations that share one client. */
  tokenHash?: string;
  /** Set for a login's token. */
  expiresAtMs?: number;
  /** Set for a key that expires. Unlike a login's, its streams end then. */
  endsAtMs?: number;
  /** Set for a limited key. */
  scope?: Scope;
  /** Set for a device that has logged in. */
  serial?: string;
  /** The agents that a caller with the `agent` role may act as. */
  agentIds: readonly string[];
  requestsPerMinute?: number;
  logBytesPerDay?: number;
}

export function holdsRole({ role }: Principal, allowed: readonly Role[]): boolean {
  return role === "admin" || allowed.includes(role);
}

/** The roles that a person may have, the strongest first. */
export const PEOPLES_ROLES = ["admin", "operator", "auditor", "analyst"] as const satisfies readonly Role[];

export function strongestOf(roles: readonly Role[]): Role | undefined {
  return PEOPLES_ROLES.find((role) => roles.includes(role));
}

export function mayActAs({ role, agentIds }: Principal, agentId: string): boolean {
  return role !== "agent" || agentIds.includes(agentId);
}

/** A key or a user names an agent if, and only if, it has the agent role. */
export function checkAgentId(holder: "key" | "user", role: Role, agentId: string | undefined): Refused | undefined {
  if ((role === "agent") === (agentId !== undefined)) return undefined;
  return role === "agent"
    ? refuse("invalid", `agent_id is missing: a ${holder} with the agent role is for one agent.`)
    : refuse("invalid", `agent_id would not restrict a ${holder} with the ${role} role; leave it out.`);
}
