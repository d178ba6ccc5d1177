import { toJsonSchema } from "@valibot/to-json-schema";
import type { Schema } from "#infra/input/schema.js";

export interface JsonSchema {
  type?: string | string[];
  format?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  enum?: unknown[];
  anyOf?: JsonSchema[];
  title?: string;
  default?: unknown;
  $ref?: string;
}

/** What the schema takes. Rules that JSON Schema cannot state are left out. */
export function jsonSchemaOf(schema: Schema<unknown>): JsonSchema {
  const {
    $schema: _,
    $defs = {},
    ...converted
  } = toJsonSchema(schema, {
    errorMode: "ignore",
    typeMode: "input",
    overrideSchema({ valibotSchema, jsonSchema: { items } }) {
      if (valibotSchema.type === "custom") return { type: "object", additionalProperties: true };
      // A tuple is given as an array of fixed length, since openapi-fetch loses a tuple's type on the way to its caller.
      if (!Array.isArray(items)) return undefined;
      return { type: "array", items: { anyOf: items }, minItems: items.length, maxItems: items.length };
    },
    overrideAction({ valibotAction }) {
      const shape = (valibotAction as { metadata?: { shape?: Schema<unknown> } }).metadata?.shape;
      return shape && (jsonSchemaOf(shape) as object);
    },
  });
  // A reference would resolve against the whole document, so what it names is put in its place.
  const inlined = (_: string, value: JsonSchema | null): unknown =>
    value?.$ref ? $defs[value.$ref.replace("#/$defs/", "")] : value;
  return JSON.parse(JSON.stringify(converted, inlined));
}

/** Moves each named schema within this one to `components`, and leaves a reference in its place. */
export function withReferences(schema: JsonSchema, components: Record<string, JsonSchema>): JsonSchema {
  return JSON.parse(JSON.stringify(schema), (_, value: JsonSchema | null) => {
    if (typeof value?.title !== "string") return value;
    const earlier = components[value.title];
    if (earlier && JSON.stringify(earlier) !== JSON.stringify(value))
      throw new Error(`Two schemas are named ${value.title}.`);
    components[value.title] = value;
    return { $ref: `#/components/schemas/${value.title}` };
  });
}
