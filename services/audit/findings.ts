import type { Difference } from "#domain/audit/locator.js";
import type { Damage } from "#infra/event-log/guard/damage.js";
import type { Finding } from "./schemas.js";

export function findingOf(kind: Finding["kind"], position: number | null, sentence: string): Finding {
  return { kind, position, message: sentence.replace(/^./, (first) => first.toUpperCase()) };
}

export function nameOf(difference: Difference): Finding {
  const { kind, position } = difference;
  const how = difference.kind === "moved" ? `: it has changed places with commit ${difference.swappedWith}` : "";
  return findingOf(kind, position, `Commit ${position} was ${kind}${how}.`);
}

export function findingOfDamage({ kind, position, description }: Damage): Finding {
  return findingOf(kind, position, description);
}
