import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { text } from "#infra/input/schema.js";
import { query } from "../../gateway/http/input.js";

export const AS_OF_DETAILS = "`as_of`, a time or an event's cursor, gives it as it was then. That moment counts.";

/** Its value is checked by `ReadModels.read`, which can ask the log. */
export const asOfQuery = () => query(v.object({ as_of: v.optional(text(100)) }));

/** Undefined if the present was asked for. `what` completes "There was no …". */
export function missingAsOf(asOf: string | undefined, what: string): Refusal | undefined {
  return asOf === undefined ? undefined : new Refusal("not_found", `There was no ${what} as of ${asOf}.`);
}
