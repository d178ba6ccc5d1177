import {
  type ConnectionOptions,
  connect,
  Events,
  type JetStreamClient,
  type JetStreamManager,
  type NatsConnection,
  NatsError,
} from "nats";
import { Refusal } from "#domain/decision.js";
import { messageOf } from "../process/errors.js";
import { pause } from "../process/waiting.js";
import type { Logger } from "../telemetry/logger.js";

export const REQUEST_TIMEOUT_MS = 2500;
/** How long a call waits out an outage before its caller is told. */
const PATIENCE_MS = 5000;
const RETRY_PAUSE_MS = 25;

/** A connection to NATS that rides out restarts. */
export interface Broker {
  connection: NatsConnection;
  jetstream: JetStreamClient;
  admin: JetStreamManager;
  /** Rises whenever the connection drops. */
  readonly outages: number;
  /** Runs work that is safe to repeat until NATS answers it, or refuses as `unavailable`. */
  call<T>(work: () => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** `url` may list several servers, separated by commas, and may hold a user and password, or a token. */
export async function connectBroker(url: string, logger: Logger): Promise<Broker> {
  const options = optionsFor(url);
  const connection = await connect(options).catch((error: unknown) => {
    throw new Error(`Could not connect to NATS at ${options.servers}: ${messageOf(error)}. Check NATS_URL.`);
  });
  const problem = unsuitable(connection);
  if (problem) {
    await connection.close();
    throw new Error(`NATS at ${options.servers} ${problem}.`);
  }

  let outages = 0;
  let connected = true;
  const interrupts = new Set<(error: Error) => void>();
  const dropped = (): NatsError => new NatsError("the connection to NATS is down", "DISCONNECT");
  void (async () => {
    for await (const { type } of connection.status()) {
      if (type === Events.Reconnect) {
        connected = true;
        logger.info("Connected to NATS again");
      } else if (type === Events.Disconnect) {
        connected = false;
        outages += 1;
        logger.warn("Lost the connection to NATS");
        for (const interrupt of interrupts) interrupt(dropped());
      }
    }
  })();

  // A reply cannot arrive over a connection that has dropped, so waiting for its timeout would only add delay.
  const attempt = <T>(work: () => Promise<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      if (!connected) throw dropped();
      interrupts.add(reject);
      work()
        .then(resolve, reject)
        .finally(() => interrupts.delete(reject));
    });

  return {
    connection,
    jetstream: connection.jetstream({ timeout: REQUEST_TIMEOUT_MS }),
    admin: await connection.jetstreamManager({ timeout: REQUEST_TIMEOUT_MS, checkAPI: false }),
    get outages() {
      return outages;
    },
    async call(work) {
      const giveUpAtMs = performance.now() + PATIENCE_MS;
      for (;;) {
        try {
          return await attempt(work);
        } catch (error) {
          if (!(error instanceof NatsError)) throw error;
          if (connection.isClosed() || performance.now() > giveUpAtMs) {
            const cause =
              error.api_error?.description ?? (error.code === "503" ? "JetStream does not answer" : error.message);
            throw new Refusal("unavailable", `The event log is unreachable: ${cause}.`);
          }
          await pause(RETRY_PAUSE_MS);
        }
      }
    },
    close: () => connection.close(),
  };
}

const JETSTREAM_ERRORS = { noStream: [10059], noMessage: [10037], conflict: [10071, 10164], streamExists: [10058] };

export function isJetStreamError(error: unknown, kind: keyof typeof JETSTREAM_ERRORS): boolean {
  return error instanceof NatsError && JETSTREAM_ERRORS[kind].includes(error.api_error?.err_code ?? 0);
}

/** For `.catch`: turns one kind of JetStream error into undefined. */
export function ignoring(kind: keyof typeof JETSTREAM_ERRORS): (error: unknown) => undefined {
  return (error) => {
    if (isJetStreamError(error, kind)) return undefined;
    throw error;
  };
}

export function isRecentEnough(version: string): boolean {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return major > 2 || (major === 2 && minor >= 10);
}

function unsuitable({ info }: NatsConnection): string | undefined {
  if (!info || !isRecentEnough(info.version)) return `is version ${info?.version}; Fieldcast needs 2.10 or newer`;
  if (!info.jetstream) return "runs without JetStream; start it with --jetstream";
  if (info.max_payload < 2 ** 20) return `has a max_payload of ${info.max_payload} bytes; Fieldcast needs 1 MiB`;
  return undefined;
}

function optionsFor(url: string): ConnectionOptions {
  const urls = url.split(",").map((one) => new URL(one.trim()));
  const { username = "", password = "" } = urls.find((one) => one.username) ?? {};
  const [user, pass] = [decodeURIComponent(username), decodeURIComponent(password)];
  return {
    name: "fieldcast",
    servers: urls.map(({ host }) => host),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...(urls.some(({ protocol }) => protocol === "tls:") ? { tls: {} } : {}),
    timeout: 5000,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 100,
    reconnectJitter: 50,
    pingInterval: 5000,
    noAsyncTraces: true,
  };
}
