import { createHash } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { isJsonObject, type Json } from "#domain/json.js";
import { parseJson } from "#infra/input/json.js";
import { MAX_DEPTH } from "#infra/input/limits.js";
import { readCsvMessages } from "./csv.js";
import { type FileOptions, type LocatedMessage, withLocation } from "./source.js";
import { readStarMessages } from "./star.js";
import { isStar } from "./star-tables.js";

/** The messages in a file. Its contents say what kind of file it is; its name does not. */
export function readMessages(
  text: string,
  options: FileOptions,
  warn: (message: string) => void = () => {},
): LocatedMessage[] {
  const read = /^\s*[[{]/.test(text) ? readJsonMessages : isStar(text) ? readStarMessages : readCsvMessages;
  const messages = read(text, options, warn);
  if (messages.length === 0) throw new Refusal("invalid", `There is no message in ${options.name}.`);
  const seen = new Map<string, number>();
  for (const { message } of messages) {
    if (!isJsonObject(message) || (message.message_id ?? undefined) !== undefined) continue;
    // An id from the contents makes feeding the file again harmless. The count tells repeats within the file apart.
    const hash = createHash("sha256").update(JSON.stringify(message, withSortedFields)).digest("hex").slice(0, 24);
    seen.set(hash, (seen.get(hash) ?? 0) + 1);
    message.message_id = `${hash}-${seen.get(hash)}`;
  }
  return messages;
}

function withSortedFields(_: string, value: Json): Json {
  return isJsonObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

function readJsonMessages(text: string, { name }: FileOptions): LocatedMessage[] {
  // Files that were joined keep their byte-order marks, which `trim` removes.
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.trim());
  const first = lines.find(Boolean) ?? "";
  const isOneDocument = first.startsWith("[") || first === "{" || (!first.endsWith("}") && isJson(text));
  if (isOneDocument) {
    const value = parseJson(text.trim(), name, MAX_DEPTH);
    return Array.isArray(value)
      ? value.map((message, index) => ({ message, where: `${name} item ${index + 1}` }))
      : [{ message: value, where: name }];
  }
  return lines.flatMap((line, index) => {
    const where = `${name} line ${index + 1}`;
    return line ? [{ message: withLocation(where, () => parseJson(line, "it", MAX_DEPTH)), where }] : [];
  });
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
