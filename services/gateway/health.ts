import { within } from "#infra/process/waiting.js";
import type { ServiceHealth } from "./api/health-schemas.js";

export type { ServiceHealth };

const ANSWER_WITHIN_MS = 2000;

/** By the name under which /health shows each. A check answers from memory, since the route is public. */
export type HealthChecks = Map<string, () => ServiceHealth>;

/** Undefined if it fails, or takes longer than a health check may. */
export function ifPrompt<Answer>(answer: Promise<Answer>): Promise<Answer | undefined> {
  return within(ANSWER_WITHIN_MS, answer, () => new Error("late")).catch(() => undefined);
}
