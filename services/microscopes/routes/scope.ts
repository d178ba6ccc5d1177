// What a limited key may see of the microscopes.
import { coversSession, refuseBeyondScope, type Scope } from "#domain/access/scope.js";
import { type Refused, throwIfRefused } from "#domain/decision.js";
import { sessionOfInstruction } from "#domain/microscopes/facts.js";
import type { RequestContext } from "../../gateway/context.js";
import type { MicroscopeServices } from "../services.js";

export function addScopeChecks({ scopeChecks, sessions, store }: MicroscopeServices): void {
  async function check(scope: Scope, sessionId: string | undefined, what: string): Promise<Refused | undefined> {
    const isCovered =
      sessionId !== undefined &&
      coversSession(scope, { sessionId, agentId: (await sessions.find(sessionId))?.agentId });
    return isCovered ? undefined : refuseBeyondScope(what);
  }
  scopeChecks.set("session_id", (scope, id) => check(scope, id, `session ${id}`));
  scopeChecks.set("instruction_id", async (scope, id) =>
    check(scope, (await store.index.find(sessionOfInstruction(id)))?.value, `the session of instruction ${id}`),
  );
}

/** For what spans all of an agent's sessions. */
export function requireAgent(c: RequestContext, agentId: string): void {
  if (c.get("principal").scope?.agentIds.includes(agentId) === false)
    throwIfRefused(refuseBeyondScope(`agent ${agentId}`));
}
