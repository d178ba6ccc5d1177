import http, { type ClientRequest } from "node:http";
import https from "node:https";
import type { Socket } from "node:net";
import { HttpProxyAgent } from "http-proxy-agent";
import { HttpsProxyAgent } from "https-proxy-agent";
import { type ProxySetting, proxyFailure, proxyFor, proxyRefusal } from "./proxy.js";

const CONNECT_WITHIN_MS = 30_000;
const WATCH_MS = 100;

/** What the two libraries have in common. */
interface ProxyAgent extends http.Agent {
  connectOpts: object;
  connect(request: ClientRequest, options: object): Promise<Socket>;
}

/** An agent for requests to this URL's origin, through its proxy if it has one. Throws a `ProxyError` for a bad variable. */
export function createAgent(target: URL, options: Pick<http.AgentOptions, "keepAlive" | "timeout"> = {}): http.Agent {
  const [proxy, isSecure] = [proxyFor(target), target.protocol === "https:"];
  if (!proxy) return new (isSecure ? https : http).Agent(options);
  // Most proxies allow a tunnel only to port 443, so plain HTTP is forwarded.
  const agent: ProxyAgent = isSecure ? new HttpsProxyAgent(proxy.url, options) : new HttpProxyAgent(proxy.url, options);
  const connect = agent.connect.bind(agent);
  agent.connect = (request, connectOptions) =>
    watchConnect(proxy, request, (signal) => {
      // The library opens its socket before it first waits, so each call can have a signal of its own.
      agent.connectOpts = { ...agent.connectOpts, signal };
      return connect(request, connectOptions);
    });
  return agent;
}

/** Node neither times out nor aborts a request that has no socket yet, and the library passes a refusal off as the server's. */
async function watchConnect(
  proxy: ProxySetting,
  request: ClientRequest,
  connect: (signal: AbortSignal) => Promise<Socket>,
): Promise<Socket> {
  const givingUp = new AbortController();
  const giveUpAtMs = performance.now() + CONNECT_WITHIN_MS;
  const watch = setInterval(() => {
    if (request.destroyed) givingUp.abort(new Error("the request was given up"));
    if (performance.now() > giveUpAtMs) givingUp.abort(new Error(`silence for ${CONNECT_WITHIN_MS / 1000} s`));
  }, WATCH_MS);
  let status = 200;
  request.once("proxyConnect", ({ statusCode = 200 }: { statusCode?: number }) => {
    status = statusCode;
  });
  const socket = await connect(givingUp.signal)
    .catch((error: unknown) => Promise.reject(proxyFailure(proxy, givingUp.signal.reason ?? error)))
    .finally(() => clearInterval(watch));
  if (status === 200) return socket;
  socket.destroy();
  throw proxyRefusal(proxy, status);
}
