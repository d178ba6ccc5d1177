import { Publisher, Reply, Router, type Socket } from "zeromq";
import { messageOf } from "#infra/process/errors.js";
import type { Worker } from "#infra/process/worker.js";
import type { FlightServices } from "../services.js";
import { createResponder } from "./commands.js";
import { authenticateClients, ZAP_ADDRESS } from "./gatekeeper.js";
import { startPublishing } from "./publishing.js";
import { COMMAND_VARIABLE, DATA_VARIABLE, type ZeroMqSettings } from "./settings.js";

/** A message too large to take still gets an answer, up to this many times the limit. Beyond, libzmq hangs up. */
const OVERSIZE_FACTOR = 8;
/** For each subscriber. One that falls further behind misses messages, and slows nobody. */
const MAX_QUEUED_MESSAGES = 10_000;
const MAX_SUBSCRIPTION_BYTES = 4096;
const LINGER_MS = 200;

export async function startZeroMq(services: FlightServices, settings: ZeroMqSettings): Promise<Worker> {
  const { limits, logger, refusals } = services;
  const { commandAddress, dataAddress, curve } = settings;
  const security = curve && {
    curveServer: true,
    curveSecretKey: curve.secretKey,
    zapDomain: "fieldcast",
    zapEnforceDomain: true,
  };
  const optionsFor = (address: string) => ({ ...security, linger: LINGER_MS, ipv6: address.includes("[") });
  const gate = new Router({ linger: 0 });
  const commands = new Reply({
    ...optionsFor(commandAddress),
    maxMessageSize: OVERSIZE_FACTOR * limits.jsonBytes,
    receiveHighWaterMark: 4,
  });
  const data = new Publisher({
    ...optionsFor(dataAddress),
    maxMessageSize: MAX_SUBSCRIPTION_BYTES,
    sendHighWaterMark: MAX_QUEUED_MESSAGES,
  });
  const close = (): void => {
    for (const socket of [commands, data, gate]) socket.close();
  };
  try {
    if (curve) await gate.bind(ZAP_ADDRESS);
    await bind(commands, commandAddress, COMMAND_VARIABLE);
    await bind(data, dataAddress, DATA_VARIABLE);
  } catch (error) {
    close();
    throw error;
  }

  const respond = createResponder(services);
  let inHand: Promise<void> | undefined;
  async function serve(): Promise<void> {
    for await (const frames of commands) {
      inHand = respond(frames).then((answer) => commands.send(JSON.stringify(answer)));
      await inHand;
    }
  }
  const serving = Promise.all([serve(), curve && authenticateClients(gate, curve.clientKeys, refusals)]).catch(
    (error: unknown) => {
      if (!commands.closed) logger.error({ err: error }, "The ZeroMQ bridge has stopped answering");
    },
  );
  const publishing = startPublishing(services, (topic, message) => data.send([topic, JSON.stringify(message)]));
  return {
    async stop() {
      await Promise.allSettled([publishing.stop(), inHand]);
      close();
      await serving;
    },
  };
}

async function bind(socket: Socket, address: string, variable: string): Promise<void> {
  await socket.bind(address).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "EADDRINUSE" ? "is in use" : `cannot be bound (${messageOf(error)})`;
    throw new Error(`The ZeroMQ address ${address} ${cause}. Choose another with ${variable}.`);
  });
}
