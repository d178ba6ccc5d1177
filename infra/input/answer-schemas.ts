// The pieces that the schemas of answers and frames are made of.
import * as v from "valibot";
import type { Json } from "#domain/json.js";
import type { Schema } from "./schema.js";

/** ISO 8601, in UTC. */
export const Timestamp: Schema<string, string> = v.pipe(v.string(), v.isoTimestamp());
export const Whole: Schema<number, number> = v.pipe(v.number(), v.integer());
/** Any JSON value. */
export const AnyJson = v.unknown() as Schema<Json, Json>;

/** Gives a schema a name among OpenAPI's components, and so in generated clients. */
export function named<Of extends Schema<unknown>>(name: string, schema: Of): Of {
  return v.pipe(schema, v.title(name)) as unknown as Of;
}
