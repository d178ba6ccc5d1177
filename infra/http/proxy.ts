// Which proxy a request goes through. Loopback is always reached directly.
import { BlockList, isIP } from "node:net";
import { messageOf } from "../process/errors.js";

const LOOPBACK = "localhost 127.0.0.0/8 0.0.0.0 ::1 ::";

export interface ProxySetting {
  /** May hold a password. */
  url: URL;
  /** The variable that names it. */
  variable: string;
}

/** The proxy could not be used. The message is a clause that names it, and never holds its password. */
export class ProxyError extends Error {}

function read(name: string, env: NodeJS.ProcessEnv): { variable: string; text: string } | undefined {
  const variable = [name, name.toUpperCase()].find((one) => env[one]?.trim());
  return variable === undefined ? undefined : { variable, text: env[variable]?.trim() ?? "" };
}

export function isAnyProxySet(env = process.env): boolean {
  return (read("http_proxy", env) ?? read("https_proxy", env)) !== undefined;
}

/** Throws a `ProxyError` for a bad value, but only if this target needs it: it is often set with other programs in mind. */
export function proxyFor(target: URL, env = process.env): ProxySetting | undefined {
  const given = read(target.protocol === "https:" ? "https_proxy" : "http_proxy", env);
  if (!given) return undefined;
  const exempt = [LOOPBACK, env.no_proxy, env.NO_PROXY]
    .join()
    .toLowerCase()
    .split(/[\s,]+/);
  if (exempt.some((entry) => entry && covers(entry, target))) return undefined;
  const { variable, text } = given;
  const written = text.includes("://") ? text : `http://${text}`;
  const url = URL.canParse(written) ? new URL(written) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !/%(?![\da-f]{2})/i.test(url.href)) return { url, variable };
  throw new ProxyError(`${variable} must be a URL such as http://user:password@proxy:3128, with any % written as %25`);
}

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, "$1");

/** An entry is `*`, a domain with all below it, an address or a CIDR range. A domain or an address may have a port. */
function covers(entry: string, target: URL): boolean {
  const [, written = entry, port] = (!isIP(entry) && /^(.+):(\d+)$/.exec(entry)) || [];
  if (port && port !== (target.port || (target.protocol === "https:" ? "443" : "80"))) return false;
  if (written === "*") return true;
  const host = withoutBrackets(target.hostname).replace(/\.$/, "");
  if (!isIP(host)) return `.${host}`.endsWith(`.${written.replace(/^\*?\.|\.$/g, "")}`);
  const [address = "", bits] = withoutBrackets(written).split("/");
  const allBits = isIP(address) === 6 ? 128 : 32;
  if (!isIP(address) || !/^\d*$/.test(bits ?? "") || Number(bits) > allBits) return false;
  const range = new BlockList();
  range.addSubnet(address, bits ? Number(bits) : allBits, familyOf(address));
  return range.check(host, familyOf(host));
}

const familyOf = (address: string): "ipv4" | "ipv6" => (isIP(address) === 6 ? "ipv6" : "ipv4");

/** Such as "the proxy proxy.example.org:3128 (HTTPS_PROXY)". */
export function describeProxy({ url, variable }: ProxySetting): string {
  return `the proxy ${url.host} (${variable})`;
}

export function proxyRefusal(proxy: ProxySetting, status: number): ProxyError {
  const advice =
    status === 407
      ? `put a user and password that it takes into ${proxy.variable}`
      : "have it let this host and port through, or list the host in NO_PROXY";
  return new ProxyError(`${describeProxy(proxy)} answered ${status}; ${advice}`);
}

export function proxyFailure(proxy: ProxySetting, cause: unknown): ProxyError {
  return new ProxyError(`no connection through ${describeProxy(proxy)}: ${messageOf(cause)}`, { cause });
}
