import * as v from "valibot";
import { numeral, type Schema, wholeBetween } from "../input/schema.js";

export const Text = v.string();

export const whole = (least: number, most: number): Schema<number> => numeral(wholeBetween(least, most));

/** One of these words, in any letter case. */
export function oneOf<const Word extends string>(words: readonly Word[]): Schema<Word> {
  return v.pipe(v.string(), v.toLowerCase(), v.picklist(words));
}

export const Switch: Schema<boolean> = v.pipe(
  oneOf(["true", "false"]),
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

/** Some of these words, each once, in the order given. */
export function setOf<const Word extends string>(words: readonly Word[]): Schema<Word[]> {
  return v.pipe(
    listOf(oneOf(words)),
    v.transform((given) => [...new Set(given)]),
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

/** For a URL from which a host and a password are taken. */
export function serverUrlWith(protocols: string[], example: string): Schema<string> {
  return v.pipe(
    urlsWith(protocols, example),
    v.check((text) => !URL.canParse(text) || new URL(text).hostname !== "", "must name a host"),
    v.check((text) => !/%(?![0-9a-f]{2})/i.test(text), "must have each % written as %25"),
  );
}
