export interface ServiceHealth {
  status: "ok" | "degraded" | "down";
  details: string;
}

/** By the name under which /health shows each. A check answers from memory, since the route is public. */
export type HealthChecks = Map<string, () => ServiceHealth>;
