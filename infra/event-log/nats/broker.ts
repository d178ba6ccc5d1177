import { connect, Events, type JetStreamClient, type JetStreamManager, type NatsConnection, NatsError } from "nats";
import { Refusal } from "#domain/decision.js";
import { messageOf } from "../../process/errors.js";
import { pause } from "../../process/waiting.js";
import type { Logger } from "../../telemetry/logger.js";
import { connectionOptions, connectToAny, type NatsFiles, unsuitable } from "./connecting.js";
import { holdLease, type Lease } from "./lease.js";
import { createRequest, REQUEST_TIMEOUT_MS, type Request } from "./requests.js";

/** How long a call waits out an outage before its caller is told. */
const RETRY_FOR_MS = 5000;
const RETRY_PAUSE_MS = 25;
/** A cluster drops a request while it elects a leader, so a question that has no answer yet is put again. */
const ASK_AGAIN_MS = 300;
const CUT_OFF_MS = 1000;
/** A client is not told why a node has turned JetStream off. */
export const FULL_DISK_ADVICE =
  "If NATS is running, see whether its disk is full: it must then be given room and restarted.";

/** A connection to NATS that rides out restarts and elections. */
export interface Broker {
  connection: NatsConnection;
  jetstream: JetStreamClient;
  admin: JetStreamManager;
  request: Request;
  readonly isCluster: boolean;
  /** Rises whenever the connection drops, or the log loses its leader. */
  readonly outages: number;
  /** Tells of each such rise. Returns the function that ends it. */
  onOutage(listener: () => void): () => void;
  /** Whether it has reached no node of a cluster for a while. Other processes may well be working. */
  readonly isCutOff: boolean;
  /** Runs work that is safe to repeat until NATS answers it, or refuses as `unavailable`. */
  call<T>(work: () => Promise<T>): Promise<T>;
  /** Like `call`, for a small request that changes nothing, and so may be in flight several times. */
  ask<T>(question: () => Promise<T>): Promise<T>;
  /** From now on calls go out only while this replicated stream has a rightful leader, who tells of its head. */
  watchLeader(stream: string, onHead: (sequence: number) => void): void;
  close(): Promise<void>;
}

export async function connectBroker(url: string, logger: Logger, files: NatsFiles = {}): Promise<Broker> {
  const options = connectionOptions(url, files);
  const connection = await connectToAny(options).catch((error: unknown) => {
    throw new Error(`Could not connect to NATS at ${options.servers}: ${messageOf(error)}. Check NATS_URL.`);
  });
  const problem = unsuitable(connection);
  if (problem) {
    await connection.close();
    throw new Error(`NATS at ${options.servers} ${problem}.`);
  }

  const isCluster = Boolean(connection.info?.cluster);
  let outages = 0;
  let droppedAtMs: number | undefined;
  let lease: Lease | undefined;
  const outageListeners = new Set<() => void>();
  const interrupts = new Set<(error: Error) => void>();

  function whyUnavailable(): NatsError | undefined {
    if (droppedAtMs !== undefined) return new NatsError("the connection to NATS is down", "DISCONNECT");
    return lease?.isHeld() === false ? noLeaderError() : undefined;
  }

  // No reply is to be expected now, so waiting for its timeout would only add delay.
  function beginOutage(message: string): void {
    outages += 1;
    logger.warn(message);
    for (const listener of outageListeners) listener();
    const error = whyUnavailable();
    if (error) for (const interrupt of interrupts) interrupt(error);
  }

  void (async () => {
    for await (const { type } of connection.status()) {
      if (type === Events.Reconnect) {
        droppedAtMs = undefined;
        logger.info("Connected to NATS again");
      } else if (type === Events.Disconnect) {
        droppedAtMs = performance.now();
        beginOutage("Lost the connection to NATS");
      }
    }
  })();

  const attempt = <T>(work: () => Promise<T>, againMs?: number): Promise<T> =>
    new Promise((resolve, reject) => {
      const error = whyUnavailable();
      if (error) throw error;
      const end =
        <Value>(settle: (value: Value) => void) =>
        (value: Value): void => {
          clearInterval(again);
          interrupts.delete(fail);
          settle(value);
        };
      const [succeed, fail] = [end(resolve), end(reject)];
      const send = (): void => void work().then(succeed, fail);
      const again = againMs === undefined ? undefined : setInterval(send, againMs);
      interrupts.add(fail);
      send();
    });

  async function call<T>(work: () => Promise<T>, againMs?: number): Promise<T> {
    const giveUpAtMs = performance.now() + RETRY_FOR_MS;
    for (;;) {
      try {
        return await attempt(work, againMs);
      } catch (error) {
        if (!(error instanceof NatsError)) throw error;
        if (connection.isClosed() || performance.now() > giveUpAtMs) {
          const cause =
            error.api_error?.description ?? (error.code === "503" ? "JetStream does not answer" : error.message);
          const advice = error.code === "503" || error.code === "LEADERLESS" ? ` ${FULL_DISK_ADVICE}` : "";
          throw new Refusal("unavailable", `The event log is unreachable: ${cause}.${advice}`, { cause: error });
        }
        await pause(RETRY_PAUSE_MS);
      }
    }
  }

  return {
    connection,
    isCluster,
    request: createRequest(connection),
    jetstream: connection.jetstream({ timeout: REQUEST_TIMEOUT_MS }),
    admin: await connection.jetstreamManager({ timeout: REQUEST_TIMEOUT_MS, checkAPI: false }),
    get outages() {
      return outages;
    },
    onOutage(listener) {
      outageListeners.add(listener);
      return () => outageListeners.delete(listener);
    },
    get isCutOff() {
      return isCluster && droppedAtMs !== undefined && performance.now() - droppedAtMs > CUT_OFF_MS;
    },
    call: (work) => call(work),
    ask: (question) => call(question, isCluster ? ASK_AGAIN_MS : undefined),
    watchLeader(stream, onHead) {
      lease = holdLease({
        ...{ connection, stream, onHead },
        connectToEachNode: () => options.servers.map((servers) => connect({ ...options, servers, reconnect: false })),
        onChange: (isHeld) =>
          isHeld ? logger.info("The log has a leader again") : beginOutage("The log has no leader within reach"),
      });
    },
    close() {
      lease?.stop();
      return connection.close();
    },
  };
}

export function noLeaderError(): NatsError {
  return new NatsError("no NATS node leads it", "LEADERLESS");
}

const JETSTREAM_ERRORS = {
  noStream: [10059],
  noMessage: [10037],
  /** Another write to the subject has come first, and can be read. */
  overtaken: [10071],
  /** That, or a cluster is still storing one. */
  conflict: [10071, 10164],
  streamExists: [10058],
};

function isJetStreamError(error: unknown, kind: keyof typeof JETSTREAM_ERRORS): boolean {
  return error instanceof NatsError && JETSTREAM_ERRORS[kind].includes(error.api_error?.err_code ?? 0);
}

/** For `.catch`: turns one kind of JetStream error into undefined. */
export function ignoring(kind: keyof typeof JETSTREAM_ERRORS): (error: unknown) => undefined {
  return (error) => {
    if (isJetStreamError(error, kind)) return undefined;
    throw error;
  };
}
