import { randomBytes } from "node:crypto";
import { readIfPresent, writePrivately } from "../process/files.js";

/** The secret in the file, which is made, with mode 600, if it is not there. */
export function keptSecret(path: string): { secret: string; isNew: boolean } {
  const existing = readIfPresent(path)?.trim();
  if (existing) return { secret: existing, isNew: false };
  const secret = randomBytes(24).toString("hex");
  writePrivately(path, `${secret}\n`);
  return { secret, isNew: true };
}
