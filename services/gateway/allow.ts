import { holdsRole, mayActAs, type Principal, type Role } from "#domain/access/roles.js";
import { refuseLimitedKey } from "#domain/access/scope.js";
import { Refusal, throwIfRefused } from "#domain/decision.js";
import type { Limits } from "#infra/input/limits.js";
import { check, idSchema } from "#infra/input/schema.js";
import type { RequestContext } from "./context.js";

export function requireRole(principal: Principal, roles: readonly Role[]): void {
  if (holdsRole(principal, roles)) return;
  const needed = [...roles, "admin"].join(" or ");
  throw new Refusal("forbidden", `This needs a key with the role ${needed}; this key's role is ${principal.role}.`);
}

/**
 * Makes a check that lets these roles through, and `admin`. On a route with `:agent_id`, an agent's key gets through only
 * for its own. Every parameter in a path is an id, and is checked as one.
 */
export function allow(
  roles: readonly Role[],
  limits: Limits,
  takesLimitedKeys = false,
): (c: RequestContext, params: Record<string, string>) => Promise<void> {
  const Id = idSchema(limits);
  return async (c, params) => {
    const principal = await c.get("identify")(c);
    requireRole(principal, roles);
    for (const [name, value] of Object.entries(params)) {
      check(Id, value, [name]);
      if (name === "agent_id" && !mayActAs(principal, value)) {
        throw new Refusal("forbidden", `This key is for agent ${principal.agentIds.join(", ")}, not ${value}.`);
      }
    }
    if (!principal.scope) return;
    const checks = [...c.get("scopeChecks")].filter(([name]) => name in params);
    if (checks.length === 0 && !takesLimitedKeys) throwIfRefused(refuseLimitedKey());
    for (const [name, checkId] of checks) throwIfRefused(await checkId(principal.scope, params[name] ?? ""));
  };
}
