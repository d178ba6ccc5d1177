import { randomInt } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";

/**
 * Below the range from which systems give out ports by themselves. One from that range can go to any other socket before
 * its program has started, or while it restarts.
 */
const [FIRST, END] = [20_000, 30_000];
const MAX_TRIES = 100;

async function holdPort(): Promise<Server> {
  for (let tries = 1; ; tries++) {
    const server = createServer().listen(randomInt(FIRST, END), "127.0.0.1");
    try {
      await once(server, "listening");
      return server;
    } catch (error) {
      if (tries === MAX_TRIES) throw error;
    }
  }
}

/** Ports on loopback for other programs to listen on. They are held at the same time, so that they differ. */
export async function freePorts(count: number): Promise<number[]> {
  const servers = await Promise.all(Array.from({ length: count }, holdPort));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export async function freePort(): Promise<number> {
  const [port = 0] = await freePorts(1);
  return port;
}
