import { type Refused, refuse } from "../decision.js";

/** All that a limited key may see: these sessions, every session of these agents, and these flights. */
export interface Scope {
  agentIds: readonly string[];
  sessionIds: readonly string[];
  flightIds: readonly string[];
}

export function coversSession(scope: Scope, { sessionId, agentId }: { sessionId: string; agentId?: string }): boolean {
  return scope.sessionIds.includes(sessionId) || (agentId !== undefined && scope.agentIds.includes(agentId));
}

/** The same whether or not the thing exists, so that a key cannot find out. */
export function refuseBeyondScope(what: string): Refused {
  return refuse("forbidden", `This key is limited to some agents, sessions or flights, and ${what} is not among them.`);
}

export function checkFlight(scope: Scope | undefined, flightId: string): Refused | undefined {
  return !scope || scope.flightIds.includes(flightId) ? undefined : refuseBeyondScope(`flight ${flightId}`);
}

export function refuseLimitedKey(): Refused {
  return refuse(
    "forbidden",
    "This key is limited to some agents, sessions or flights, and this needs one that is not.",
  );
}
