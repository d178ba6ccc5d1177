import { readFileSync } from "node:fs";
import { type ConnectionOptions, connect, credsAuthenticator, Events, type NatsConnection } from "nats";
import { endDiscardedConnections } from "./old-connections.js";

endDiscardedConnections();

/** The paths of what a NATS may ask of its clients beside a password. */
export interface NatsFiles {
  /** Certificates to trust in place of the system's. */
  ca?: string;
  cert?: string;
  key?: string;
  /** A user's JWT and seed, as `nsc` writes them. */
  creds?: string;
}

/** `url` may list several servers, separated by commas, and may hold a user and password, or a token. */
export function connectionOptions(url: string, files: NatsFiles): ConnectionOptions & { servers: string[] } {
  const urls = url.split(",").map((one) => new URL(one.trim()));
  const { username = "", password = "" } = urls.find((one) => one.username) ?? {};
  const [user, pass] = [decodeURIComponent(username), decodeURIComponent(password)];
  const { ca: caFile, cert: certFile, key: keyFile, creds } = files;
  const needsTls = caFile || certFile || urls.some(({ protocol }) => protocol === "tls:");
  // With another server at hand, a silent one is given up sooner.
  const silenceMs = urls.length > 1 ? 1500 : 5000;
  return {
    name: "fieldcast",
    servers: urls.map(({ host }) => host),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...(creds ? { authenticator: credsAuthenticator(readFileSync(creds)) } : {}),
    ...(needsTls ? { tls: { caFile, certFile, keyFile } } : {}),
    timeout: silenceMs,
    pingInterval: silenceMs,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 100,
    reconnectJitter: 50,
    noAsyncTraces: true,
  };
}

/** Gives a connection that keeps every node as a choice, and that tries another one first whenever it is lost. */
export async function connectToAny(options: ConnectionOptions & { servers: string[] }): Promise<NatsConnection> {
  const first = await connect(options);
  if (options.servers.length === 1) return first;
  // That one shows what is wrong, if anything is. But it has struck from its list, for good, each node that was down.
  await first.close();
  const connection = await connect({ ...options, waitOnFirstConnect: true });
  // The client's first reconnection goes to the node that it had. It is used up now, while that costs no time.
  const changes = connection.status();
  await connection.reconnect();
  for await (const { type } of changes) if (type === Events.Reconnect) break;
  return connection;
}

export function isRecentEnough(version: string): boolean {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return major > 2 || (major === 2 && minor >= 10);
}

/** Why the log cannot be kept on this server, if it cannot. */
export function unsuitable({ info }: NatsConnection): string | undefined {
  if (!info || !isRecentEnough(info.version)) return `is version ${info?.version}; Fieldcast needs 2.10 or newer`;
  if (!info.jetstream) return "runs without JetStream; start it with --jetstream";
  if (info.max_payload < 2 ** 20) return `has a max_payload of ${info.max_payload} bytes; Fieldcast needs 1 MiB`;
  return undefined;
}
