import { join, resolve } from "node:path";
import { setting, withFlag } from "./setting.js";
import { Text } from "./values.js";

const DEFAULT_DATA_DIR = ".fieldcast";
export const DATA_DIR = withFlag(
  "--data-dir <folder>",
  setting("FIELDCAST_DATA_DIR", Text, "the server's data folder", DEFAULT_DATA_DIR),
);

/** The paths in a server's data folder. */
export interface DataFolder {
  path: string;
  adminKey: string;
  secretKey: string;
  /** The secret keys that have been replaced, one on a line. */
  formerKeys: string;
  /** Holds `{url}` while a server runs, for the client commands. */
  address: string;
  /** Says how far the log had come. */
  logMark: string;
  /** A cache of the index. */
  index: string;
  nats: string;
  postgres: string;
}

export function dataFolder(flag: string | undefined, env: NodeJS.ProcessEnv): DataFolder {
  const path = resolve(flag || env[DATA_DIR.variable] || DEFAULT_DATA_DIR);
  return {
    path,
    adminKey: join(path, "admin.key"),
    secretKey: join(path, "secret.key"),
    formerKeys: join(path, "secret.key.former"),
    address: join(path, "server.json"),
    logMark: join(path, "log-mark"),
    index: join(path, "index"),
    nats: join(path, "nats"),
    postgres: join(path, "postgres"),
  };
}
