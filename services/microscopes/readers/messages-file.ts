import { createHash } from "node:crypto";
import { isJsonObject, type Json } from "#domain/json.js";
import { decodeText } from "#infra/input/decode.js";
import { parseJson } from "#infra/input/json.js";
import { MAX_DEPTH } from "#infra/input/limits.js";
import { isDataset, readDataset } from "./cryosparc.js";
import { readCsvMessages } from "./csv.js";
import { isCtffind, readCtffindMessages } from "./ctffind.js";
import { describeMdoc, isMdoc } from "./serialem.js";
import { type FileOptions, type LocatedMessage, NoResults, type Warn, withLocation } from "./source.js";
import { readStarMessages } from "./star.js";
import { isStar } from "./star-tables.js";
import { isWarpItem, readWarpItems, readWarpMovie } from "./warp.js";

/** Python writes these into JSON, which has no such numbers. The first alternative passes over strings. */
const NOT_JSON = /"(?:[^"\\]|\\.)*"|-?\b(NaN|Infinity)\b/g;

function readText(whole: string, options: FileOptions, warn: Warn): LocatedMessage[] {
  if (/^\s*</.test(whole)) return readWarpMovie(whole, options, warn);
  if (/^\s*[[{]/.test(whole)) return readJson(whole, options, warn);
  const text = options.isGrowing ? withoutUnendedLine(whole) : whole;
  return (isCtffind(text) ? readCtffindMessages : isStar(text) ? readStarMessages : readCsvMessages)(
    text,
    options,
    warn,
  );
}

function withoutUnendedLine(text: string): string {
  return text.slice(0, Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1);
}

/** The messages in a file. Its contents say what kind of file it is; its name does not. */
export function readMessages(content: string | Buffer, options: FileOptions, warn: Warn = () => {}): LocatedMessage[] {
  const read = typeof content === "string" || isDataset(content) ? content : decodeText(content, options.name);
  if (typeof read === "string" && isMdoc(read)) {
    warn(describeMdoc(read, options.name));
    return [];
  }
  const messages = typeof read === "string" ? readText(read, options, warn) : readDataset(read, options, warn);
  if (messages.length === 0) throw new NoResults(`There is no message in ${options.name}.`);
  const seen = new Map<string, number>();
  for (const { message } of messages) {
    if (!isJsonObject(message) || (message.message_id ?? undefined) !== undefined) continue;
    // An id from the contents makes feeding the file again harmless. The count tells repeats within the file apart.
    const hash = createHash("sha256")
      .update(JSON.stringify({ ...message, provisional: undefined }, withSortedFields))
      .digest("hex")
      .slice(0, 24);
    seen.set(hash, (seen.get(hash) ?? 0) + 1);
    message.message_id = `${hash}-${seen.get(hash)}`;
  }
  return messages;
}

function withSortedFields(_: string, value: Json): Json {
  return isJsonObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

function readJson(text: string, options: FileOptions, warn: Warn): LocatedMessage[] {
  const items = readJsonItems(
    text.replace(NOT_JSON, (found, word) => (word ? `"${word}"` : found)),
    options,
  );
  return isWarpItem(items[0]?.message) ? readWarpItems(items, options, warn) : items;
}

function readJsonItems(text: string, { name, isGrowing }: FileOptions): LocatedMessage[] {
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
  if (isGrowing && !isJson(lines.at(-1) ?? "")) lines.pop();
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
