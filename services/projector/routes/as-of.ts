import { Refusal } from "#domain/decision.js";
import { AsOfQuery } from "../../gateway/api/schemas.js";
import { query } from "../../gateway/http/input.js";

export { AS_OF_DETAILS } from "../../gateway/api/schemas.js";
export const asOfQuery = () => query(AsOfQuery);

/** Undefined if the present was asked for. `what` completes "There was no …". */
export function missingAsOf(asOf: string | undefined, what: string): Refusal | undefined {
  return asOf === undefined ? undefined : new Refusal("not_found", `There was no ${what} as of ${asOf}.`);
}
