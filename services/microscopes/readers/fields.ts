import * as v from "valibot";
import { isJsonObject, type JsonObject } from "#domain/json.js";
import type { Path } from "#infra/input/json.js";
import { check, type Schema } from "#infra/input/schema.js";

/** A file of results can hold an infinity, which JSON would store as null. */
export const Score = v.pipe(v.number(), v.finite("must be a finite number"));
export const Amount = v.pipe(Score, v.minValue(0));
export const Ratio = v.pipe(v.number(), v.minValue(0), v.maxValue(1));

/** The fields of a message: its `payload` in the envelope dialect, and the message itself in the flat one. */
export interface Fields {
  isEnvelope: boolean;
  at: Path;
  need<Value>(schema: Schema<Value>, ...path: string[]): Value;
  maybe<Value>(schema: Schema<Value>, ...path: string[]): Value | undefined;
}

export function fieldsOf(holder: JsonObject, at: Path, isEnvelope: boolean): Fields {
  const valueAt = (path: string[]): unknown =>
    path.reduce<unknown>((node, name) => (isJsonObject(node) ? node[name] : undefined), holder) ?? undefined;
  const need: Fields["need"] = (schema, ...path) => check(schema, valueAt(path), [...at, ...path]);
  return {
    isEnvelope,
    at,
    need,
    maybe: (schema, ...path) => (valueAt(path) === undefined ? undefined : need(schema, ...path)),
  };
}
