import { messageOf } from "../process/errors.js";
import { isAnyProxySet, ProxyError, proxyFailure, proxyFor, proxyRefusal } from "./proxy.js";

type Fetch = (url: URL | string, init?: RequestInit) => Promise<Response>;

let proxied: Promise<Fetch> | undefined;

/** The global `fetch`, through a proxy where the environment names one. A proxy's failure is a `ProxyError`. */
export const fetch: Fetch = async (url, init) => {
  if (!isAnyProxySet()) return globalThis.fetch(url, init);
  proxied ??= loadProxiedFetch();
  return (await proxied)(url, init).catch((error: Error) => {
    throw init?.signal?.aborted ? error : explain(error, new URL(url));
  });
};

/** Node's own `fetch` takes a dispatcher only from the version of undici that it holds, so both come from the package. */
async function loadProxiedFetch(): Promise<Fetch> {
  const undici = await import("undici");
  // Asked for each origin, so a redirect is judged by where it leads.
  const dispatcher = new undici.Agent({
    factory(origin, options) {
      const proxy = proxyFor(new URL(origin));
      if (!proxy) return new undici.Pool(origin, options);
      // Most proxies allow a tunnel only to port 443, so plain HTTP is forwarded.
      return new undici.ProxyAgent({ uri: proxy.url.href, proxyTunnel: false });
    },
  });
  const send = undici.fetch as unknown as (url: URL | string, init: object) => Promise<Response>;
  return (url, init) => send(url, { ...init, dispatcher });
}

function explain(error: Error, url: URL): Error {
  let cause: unknown = error;
  while (cause instanceof Error && !(cause instanceof ProxyError) && cause.cause) cause = cause.cause;
  if (cause instanceof ProxyError) return cause;
  const proxy = proxyFor(url);
  if (!proxy) return error;
  const [, status] = /^Proxy .*\((\d{3})\)/.exec(messageOf(cause)) ?? [];
  return status ? proxyRefusal(proxy, Number(status)) : proxyFailure(proxy, cause);
}
