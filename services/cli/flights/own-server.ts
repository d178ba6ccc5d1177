import { mkdirSync } from "node:fs";
import { lockFolder } from "#infra/process/folder-lock.js";
import { plain, warn } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { dataFolder } from "#infra/settings/data-folder.js";
import type { Client } from "../../client/client.js";
import { connect, endpointOf, REMOTE_SETTINGS, type RemoteFlags } from "../remote.js";

export interface Connection {
  client: Client;
  url: string;
  /** Aborts on Ctrl-C, if the server is this command's own and so must be stopped in order. */
  signal: AbortSignal;
}

/** Whether the user has named a server, or one answers, or one is starting on the data folder. */
async function hasServer(flags: RemoteFlags): Promise<boolean> {
  const { url, key } = REMOTE_SETTINGS;
  if (flags.url || flags.key || process.env[url.variable] || process.env[key.variable]) return true;
  if (
    await connect(flags)
      .request("GET /status", { patienceMs: 0 })
      .catch(() => false)
  )
    return true;
  const { path } = dataFolder(flags.dataDir, process.env);
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const lock = await lockFolder(path);
  lock?.release();
  return !lock;
}

/** With no other server, it runs one on the data folder for as long as `use` lasts, so that the record is kept there. */
export async function withServer<Result>(
  flags: RemoteFlags,
  use: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  if (await hasServer(flags))
    return use({ client: connect(flags), url: endpointOf(flags).url, signal: new AbortController().signal });
  const signal = stopSignal();
  const [{ readSettings }, { createLogger }, { startServer }] = await Promise.all([
    import("../../server/settings.js"),
    import("#infra/telemetry/logger.js"),
    import("../../server/server.js"),
  ]);
  const env = {
    FIELDCAST_LOG_LEVEL: "error",
    ...process.env,
    FIELDCAST_HOST: "127.0.0.1",
    FIELDCAST_PORT: "0",
    FIELDCAST_MODEL: undefined,
  };
  const settings = readSettings({ dataDir: flags.dataDir }, env);
  warn(plain(`No server is running, so this command runs its own, on ${settings.folder.path}.`));
  const server = await startServer(settings, await createLogger(settings.logLevel));
  try {
    return await use({ client: connect({ url: server.url, key: server.adminKey }), url: server.url, signal });
  } catch (error) {
    throw signal.aborted ? new Error("Stopped. The same command goes on from here.") : error;
  } finally {
    await server.stop();
  }
}
