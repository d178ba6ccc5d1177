import * as v from "valibot";
import { numeral, type Schema, wholeBetween } from "../input/schema.js";
import { checkSetting } from "./usage-error.js";

/** The checked value of a variable, if it is set. */
export type ReadSetting = <Value>(variable: string, schema: Schema<Value>) => Value | undefined;

export const readVariable: ReadSetting = (variable, schema) => {
  const value = process.env[variable]?.trim();
  return value ? checkSetting(schema, value, variable) : undefined;
};

export const whole = (least: number, most: number): Schema<number> => numeral(wholeBetween(least, most));

export const Switch: Schema<boolean> = v.pipe(
  v.string(),
  v.toLowerCase(),
  v.picklist(["true", "false"]),
  v.transform((text) => text === "true"),
);

export function listOf<Item>(item: Schema<Item>): Schema<Item[]> {
  return v.pipe(
    v.string(),
    v.transform((text): unknown => text.split(/[\s,]+/).filter(Boolean)),
    v.array(item),
    v.minLength(1),
  );
}

/** Its message never quotes the value, which may hold a password. */
export function urlsWith(
  protocols: string[],
  example: string,
  split: (text: string) => string[] = (text) => [text],
): Schema<string> {
  const isOne = (url: string): boolean => URL.canParse(url) && protocols.includes(new URL(url).protocol);
  return v.pipe(
    v.string(),
    v.check((text) => split(text).every(isOne), `must be a URL such as ${example}`),
  );
}
