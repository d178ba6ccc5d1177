import { accessSync, constants, statSync } from "node:fs";
import * as v from "valibot";
import { type ReadSettings, setting } from "../../settings/setting.js";
import { UsageError } from "../../settings/usage-error.js";
import type { NatsFiles } from "./connecting.js";

function isReadableFile(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

const ReadableFile = v.pipe(v.string(), v.check(isReadableFile, "must be the path of a file that can be read"));

/** The names are those of the `nats` command. */
export const NATS_FILES = {
  ca: setting("NATS_CA", ReadableFile, "a file of the authorities that NATS's certificate may come from"),
  cert: setting("NATS_CERT", ReadableFile, "a client certificate for NATS"),
  key: setting("NATS_KEY", ReadableFile, "the key of that certificate"),
  creds: setting("NATS_CREDS", ReadableFile, "a NATS credentials file"),
};

export function readNatsFiles(read: ReadSettings): NatsFiles {
  const files = read(NATS_FILES);
  if (!files.cert !== !files.key) throw new UsageError("NATS_CERT and NATS_KEY go together; set both or neither.");
  return files;
}
