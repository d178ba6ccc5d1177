import { accessSync, constants, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { isJsonObject, type Json, type JsonObject } from "#domain/json.js";
import { parseJson } from "#infra/input/json.js";
import { MAX_DEPTH } from "#infra/input/limits.js";
import { readUsersFile } from "#infra/input/users-file.js";
import { asUsage, UsageError } from "#infra/settings/usage-error.js";

/** A JSON object, or `@FILE` for a file that holds one. */
export function objectArgument(text: string, flag: string): JsonObject {
  const [json, what] = text.startsWith("@")
    ? [asUsage(() => readUsersFile(text.slice(1))), text.slice(1)]
    : [text, flag];
  const value = asUsage(() => parseJson(json, what, MAX_DEPTH));
  if (!isJsonObject(value)) throw new UsageError(`${what} must be a JSON object.`);
  return value;
}

/** Each is `name=value`, a JSON object, or `@FILE`. */
export function policyArguments(texts: string[]): JsonObject {
  const parts = texts.map((text) => {
    if (/^\s*[{@]/.test(text)) return objectArgument(text, "The policy");
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name || value === undefined)
      throw new UsageError(`"${text}" is no policy. Write name=value, a JSON object, or @FILE.`);
    return { [name.trim()]: value.trim() === "null" ? null : scalarOf(value.trim()) };
  });
  return Object.assign({}, ...parts);
}

function scalarOf(text: string): Json {
  if (text === "true" || text === "false") return text === "true";
  return text !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** The server checks the range. */
export function numberArgument(text: string | undefined, flag: string): number | undefined {
  if (text === undefined) return undefined;
  const value = scalarOf(text);
  if (typeof value !== "number") throw new UsageError(`${flag} must be a number, not "${text}".`);
  return value;
}

/** For `--out`. It is checked first, so that a wrong name does not waste long work. */
export function requireWritable(out: string): void {
  const existing = statSync(out, { throwIfNoEntry: false });
  try {
    if (existing?.isDirectory()) throw new Error();
    accessSync(existing ? out : dirname(resolve(out)), constants.W_OK);
  } catch {
    throw new UsageError(`${out} cannot be written. Choose another file with --out.`);
  }
}
