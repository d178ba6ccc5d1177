// What the routes of all areas take and answer alike.
import * as v from "valibot";
import { named, Whole } from "#infra/input/answer-schemas.js";
import { documentedAs, type Infer, numeral, type Schema, text, wholeBetween } from "#infra/input/schema.js";

export function commaList<Item, Input>(item: Schema<Item, Input>): Schema<Item[], Input | readonly Input[]> {
  const split = v.transform((value: string): unknown => value.split(",").map((one) => one.trim()));
  return documentedAs(v.union([item, v.array(item)]), v.pipe(v.string(), split, v.array(item)));
}

export const Limit = v.optional(numeral(wholeBetween(1, 1000)), 100);

/** The parameters of every list. `after` is the `next` of the page before. */
export const PAGE = {
  limit: Limit,
  after: v.optional(documentedAs(v.string(), numeral(wholeBetween(0, Number.MAX_SAFE_INTEGER)))),
};

export const Order = v.picklist(["oldest", "newest"]);

export const AS_OF_DETAILS = "`as_of`, a time or an event's cursor, gives it as it was then. That moment counts.";

/** Its value is checked by `ReadModels.read`, which can ask the log. */
export const AsOfQuery = v.object({ as_of: v.optional(text(100)) });

/** The answer of every list. `next` is null on the last page. */
export function paged<Item extends Schema<unknown>>(item: Item) {
  return v.object({ items: v.array(item), next: v.nullable(v.string()) });
}

/** RFC 9457. */
export const Problem = named(
  "Problem",
  v.object({ type: v.literal("about:blank"), title: v.string(), status: Whole, detail: v.string() }),
);
export type Problem = Infer<typeof Problem>;
