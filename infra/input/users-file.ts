import { readFileSync, statSync } from "node:fs";
import { Refusal } from "#domain/decision.js";
import { decodeText } from "./decode.js";

const MAX_FILE_BYTES = 256 * 2 ** 20;

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "does not exist",
  EISDIR: "is a folder",
  EACCES: "may not be read by this user",
};

/** A user's text file, in UTF-8 or UTF-16. `-` is standard input. */
export function readUsersFile(path: string): string {
  return decodeText(readUsersBytes(path), path);
}

export function readUsersBytes(path: string): Buffer {
  let bytes: Buffer | undefined;
  try {
    if (path === "-" || statSync(path).size <= MAX_FILE_BYTES) bytes = readFileSync(path === "-" ? 0 : path);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new Refusal("invalid", `${path} ${FILE_PROBLEMS[code] ?? `cannot be read: ${message}`}.`);
  }
  if (!bytes || bytes.length > MAX_FILE_BYTES)
    throw new Refusal("too_large", `${path} is larger than 256 MiB; split it.`);
  return bytes;
}
