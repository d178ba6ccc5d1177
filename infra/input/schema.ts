import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type JsonObject } from "#domain/json.js";
import { formatPath, type Path } from "./json.js";
import type { Limits } from "./limits.js";
import { findUnstorable, storable } from "./text.js";
import { formatTime, parseTime } from "./time.js";

/** `Input` is what a client may send, and `Output` what the checked value is. */
export type Schema<Output, Input = unknown> = v.GenericSchema<Input, Output>;
export type Infer<Of extends Schema<unknown>> = v.InferOutput<Of>;

/** The checked value, or a refusal that names the field and the cause. `at` is where the value sits in its request. */
export function check<Output>(schema: Schema<Output>, value: unknown, at: Path = []): Output {
  const name = (path: Path): string => formatPath([...at, ...path]) || "The body";
  const list = listInPlaceOfObject(schema, value);
  if (list) throw new Refusal("invalid", `${name(list)} must be an object, not a list.`);
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = (issue.path ?? []).map(({ key }) => key as string | number);
  throw new Refusal("invalid", `${name(path)} ${complaintOf(issue)}.`);
}

/** The parts of a schema that lead to those inside it. */
interface Nesting {
  expects: string;
  wrapped?: Nesting;
  item?: Nesting;
  entries?: Record<string, Nesting>;
}

/** valibot takes a list for an object whose fields are its indexes. */
function listInPlaceOfObject({ expects, wrapped, item, entries = {} }: Nesting, value: unknown): Path | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (wrapped) return listInPlaceOfObject(wrapped, value);
  if (Array.isArray(value) && expects === "Object") return [];
  for (const [step, child] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const inner = typeof step === "number" ? item : Object.hasOwn(entries, step) && entries[step];
    const path = inner && listInPlaceOfObject(inner, child);
    if (path) return [step, ...path];
  }
  return undefined;
}

const TYPE_WORDS: Readonly<Record<string, string>> = {
  string: "text",
  number: "a number",
  boolean: "true or false",
  Array: "a list",
  Object: "an object",
};

function complaintOf({ kind, type, expected, received, input, message, requirement, path }: v.GenericIssue): string {
  const got = storable(Array.isArray(input) ? "a list" : (TYPE_WORDS[received] ?? received), 60);
  if (kind === "schema" && expected === "never") return "is not a known field";
  if (kind === "schema" && (input === undefined || path?.at(-1)?.origin === "key")) return "is missing";
  const units = Array.isArray(input) ? "items" : "characters";
  switch (type) {
    case "picklist":
    case "literal":
      return `must be ${expected?.replace(/^\(|\)$/g, "").replaceAll(" | ", " or ")}, not ${got}`;
    case "min_value":
      return `must be at least ${requirement}, not ${got}`;
    case "gt_value":
      return `must be more than ${requirement}, not ${got}`;
    case "max_value":
      return `must be at most ${requirement}, not ${got}`;
    case "integer":
      return `must be a whole number, not ${got}`;
    case "min_length":
      return requirement === 1 ? "must not be empty" : `has ${received} ${units}; the least is ${requirement}`;
    case "max_length":
      return `has ${received} ${units}; the most is ${requirement}`;
    default:
      return TYPE_WORDS[expected ?? ""] ? `must be ${TYPE_WORDS[expected ?? ""]}, not ${got}` : message;
  }
}

/** May be left out, or null. */
export function optional<Output, Input>(
  schema: Schema<Output, Input>,
): v.NullishSchema<Schema<Output, Input>, undefined> & Schema<Output | undefined, Input | null | undefined> {
  const nullAsAbsent = v.transform((value: Output | null | undefined) => value ?? undefined);
  return v.pipe(v.nullish(schema), nullAsAbsent) as never;
}

/** The user's own fields, passed on untouched: valibot's records would drop one named `constructor`. */
export const AnyObject: Schema<JsonObject, JsonObject> = v.custom<JsonObject>(isJsonObject, "must be an object");

/**
 * For a schema that converts what it is given, or checks it by hand: the client's types and OpenAPI show `shape` as what
 * it takes. Only `schema` checks the value.
 */
export function documentedAs<Output, Input>(
  shape: Schema<unknown, Input>,
  schema: Schema<Output>,
): Schema<Output, Input> {
  return v.pipe(v.unknown(), v.metadata({ shape }), schema) as Schema<Output> as Schema<Output, Input>;
}

export function text(maxLength: number): Schema<string, string> {
  return v.pipe(
    v.string(),
    v.maxLength(maxLength),
    v.check(
      (value) => !findUnstorable(value),
      ({ input }) => `has ${findUnstorable(input)}`,
    ),
  );
}

/** An id is opaque. Only what could not be used in a URL or shown on one line is refused. */
export function idSchema({ idLength }: Limits): Schema<string, string> {
  return v.pipe(
    text(idLength),
    v.minLength(1),
    v.check((value) => !/\p{Cc}/u.test(value), "has a control character"),
    v.check((value) => value !== "." && value !== "..", 'cannot be "." or "..", which URLs drop'),
  );
}

/** Instruments number their squares and holes, and send those ids as text or as numbers. */
export function looseIdSchema(limits: Limits): Schema<string, string | number> {
  const asText = v.transform((value: unknown) => (Number.isSafeInteger(value) ? String(value) : value));
  const Id = idSchema(limits);
  return documentedAs(v.union([Id, v.number()]), v.pipe(v.unknown(), asText, Id));
}

export function between(least: number, most: number): Schema<number, number> {
  return v.pipe(v.number(), v.minValue(least), v.maxValue(most));
}

export function wholeBetween(least: number, most: number): Schema<number, number> {
  return v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
}

/** A number written as text, as in a query string or a setting. */
export function numeral(schema: Schema<number, number>): Schema<number, number> {
  const asNumber = v.transform((value: unknown) =>
    typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value,
  );
  return documentedAs(schema, v.pipe(v.unknown(), asNumber, schema));
}

/** Comes out in UTC. */
export const Time: Schema<string, string> = v.pipe(
  v.string(),
  v.check((value) => parseTime(value) !== undefined, "must be an ISO 8601 time such as 2025-03-01T14:30:00Z"),
  v.transform((value) => formatTime(parseTime(value) ?? 0)),
);
