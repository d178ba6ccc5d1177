import { accessSync, constants, statSync } from "node:fs";
import * as v from "valibot";
import { UsageError } from "../../settings/usage-error.js";
import type { ReadSetting } from "../../settings/values.js";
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
export function readNatsFiles(read: ReadSetting): NatsFiles {
  const [ca, cert, key, creds] = ["CA", "CERT", "KEY", "CREDS"].map((name) => read(`NATS_${name}`, ReadableFile));
  if (!cert !== !key) throw new UsageError("NATS_CERT and NATS_KEY go together; set both or neither.");
  return { ca, cert, key, creds };
}
