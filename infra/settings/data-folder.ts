import { join, resolve } from "node:path";

const DEFAULT_DATA_DIR = ".fieldcast";

/** Where a server keeps what. */
export interface DataFolder {
  path: string;
  adminKey: string;
  secretKey: string;
  /** Holds `{url}` while a server runs, for the client commands. */
  address: string;
  nats: string;
  postgres: string;
}

export function dataFolder(flag: string | undefined, env: NodeJS.ProcessEnv): DataFolder {
  const path = resolve(flag || env.FIELDCAST_DATA_DIR || DEFAULT_DATA_DIR);
  return {
    path,
    adminKey: join(path, "admin.key"),
    secretKey: join(path, "secret.key"),
    address: join(path, "server.json"),
    nats: join(path, "nats"),
    postgres: join(path, "postgres"),
  };
}
