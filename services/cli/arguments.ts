import { readFileSync, statSync } from "node:fs";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type Json, type JsonObject } from "#domain/json.js";
import { parseJson } from "#infra/input/json.js";
import { decodeText } from "#infra/input/text.js";
import { asUsage, UsageError } from "./usage.js";

const MAX_FILE_BYTES = 256 * 2 ** 20;
/** The server holds the limit that counts. This one is the most that it can be set to. */
export const MAX_DEPTH = 512;

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "does not exist",
  EISDIR: "is a folder",
  EACCES: "may not be read by this user",
};

/** A user's text file, in UTF-8 or UTF-16. `-` is standard input. */
export function readUsersFile(path: string): string {
  let bytes: Buffer | undefined;
  try {
    if (path === "-" || statSync(path).size <= MAX_FILE_BYTES) bytes = readFileSync(path === "-" ? 0 : path);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Refusal("invalid", `${path} ${FILE_PROBLEMS[code] ?? `cannot be read: ${message}`}.`);
  }
  if (!bytes || bytes.length > MAX_FILE_BYTES)
    throw new Refusal("too_large", `${path} is larger than 256 MiB; split it.`);
  return decodeText(bytes, path);
}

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
    return { [name.trim()]: scalarOf(value.trim()) };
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
