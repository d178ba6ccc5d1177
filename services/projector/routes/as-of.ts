import { Refusal } from "#domain/decision.js";

/** Undefined if the present was asked for. `what` completes "There was no …". */
export function missingAsOf(asOf: string | undefined, what: string): Refusal | undefined {
  return asOf === undefined ? undefined : new Refusal("not_found", `There was no ${what} as of ${asOf}.`);
}
