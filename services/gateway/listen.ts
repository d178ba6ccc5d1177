import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { messageOf } from "#infra/process/errors.js";
import type { App } from "./context.js";

/** Longer than the 60 s for which most proxies keep a connection, so that they are the ones to close it. */
const KEEP_ALIVE_MS = 65_000;
/** Node allows five minutes, in which a slow link cannot carry a large batch of files. An upload that stalls is dropped much sooner. */
const REQUEST_MS = 4 * 3_600_000;
const DRAIN_MS = 10_000;

export interface Listener {
  url: string;
  /** Takes no new connection, and waits for the requests in hand. */
  close(): Promise<void>;
}

export async function listen(app: App, { host, port }: { host: string; port: number }): Promise<Listener> {
  const server = createServer(
    { requestTimeout: REQUEST_MS, keepAliveTimeout: KEEP_ALIVE_MS, keepAlive: true, keepAliveInitialDelay: 30_000 },
    // The checks of load balancers are often HTTP/1.0, with no Host.
    getRequestListener(app.fetch, { hostname: "localhost" }),
  );
  // Thousands of streams may reconnect in the same instant.
  await once(server.listen({ host, port, backlog: 16_384 }), "listening").catch((error: NodeJS.ErrnoException) => {
    if (error.code === "EADDRINUSE") throw new Error(`Port ${port} on ${host} is in use. Choose another with --port.`);
    throw new Error(`Could not listen on ${host} port ${port} (${messageOf(error)}). Check --host and --port.`);
  });
  const bound = server.address() as AddressInfo;
  const address = bound.address === "0.0.0.0" || bound.address === "::" ? "127.0.0.1" : bound.address;
  return {
    url: `http://${address.includes(":") ? `[${address}]` : address}:${bound.port}`,
    async close() {
      const closed = once(server.close(), "close");
      const sweep = setInterval(() => server.closeIdleConnections(), 20);
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await closed;
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
