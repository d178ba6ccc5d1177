import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import pg from "pg";
import { messageOf } from "../process/errors.js";
import { UsageError } from "../settings/usage-error.js";

const SSL_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
/** The driver gives these other meanings than libpq does, so it never sees them. */
const TLS_PARAMETER = /^(ssl|sslmode|sslrootcert|sslcert|sslkey|sslnegotiation|uselibpqcompat)(=|$)/;
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;

export type Transport = { ssl: ConnectionOptions | false; sslnegotiation?: "postgres" | "direct" };

/** What DATABASE_URL means. */
export interface Address extends Pick<pg.Client, "host" | "port"> {
  database: string;
  user: string;
  /** Without the parameters of TLS. */
  connectionString: string;
  /** As the URL gives it, in libpq's spelling. */
  sslmode?: string;
  /** The ways to connect, in the order in which they are tried. */
  transports: Transport[];
}

/** Reads the URL and the `PGSSL…` variables as libpq does, and also takes the Node driver's spellings. */
export function addressOf(url: string, env: NodeJS.ProcessEnv = process.env): Address {
  const [place = "", query = ""] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const others = query.split("&").filter((pair) => pair && !TLS_PARAMETER.test(pair));
  const connectionString = others.length > 0 ? `${place}?${others.join("&")}` : place;
  const { host, port, user = "", database = user } = parse(connectionString);
  const given = (name: string): string | undefined => parameters.get(name) || env[`PG${name.toUpperCase()}`];

  const mode = parameters.get("sslmode") || impliedMode(parameters) || env.PGSSLMODE || defaultMode(host);
  if (mode !== "no-verify" && !SSL_MODES.includes(mode))
    throw new UsageError(`The sslmode of DATABASE_URL, or PGSSLMODE, must be one of ${SSL_MODES.join(", ")}.`);
  const plain: Transport = { ssl: false, sslnegotiation: "postgres" };
  const sslmode = parameters.get("sslmode")?.replace("no-verify", "require") || undefined;
  const address = { host, port, user, database, connectionString, sslmode };
  if (mode === "disable" || host.startsWith("/")) return { ...address, transports: [plain] };

  const sslnegotiation = given("sslnegotiation") === "direct" ? "direct" : "postgres";
  const tls: Transport = { ssl: tlsOptionsFor(mode, given), sslnegotiation };
  return { ...address, transports: mode === "allow" ? [plain, tls] : mode === "prefer" ? [tls, plain] : [tls] };
}

function parse(connectionString: string): pg.Client {
  try {
    return new pg.Client({ connectionString, ssl: true });
  } catch {
    // The driver's error may quote the password.
    throw new UsageError(
      "DATABASE_URL is not a valid URL. It takes one host; write @, /, ? and # in a password as %XX.",
    );
  }
}

/** To the Node driver, any mention of TLS without a mode means all of its checks. */
function impliedMode(parameters: URLSearchParams): string | undefined {
  const ssl = parameters.get("ssl");
  if (ssl === "no-verify") return ssl;
  if (ssl === "0" || ssl === "false") return "disable";
  const hasFile = ["sslrootcert", "sslcert", "sslkey"].some((name) => parameters.get(name));
  return ssl || hasFile || parameters.get("sslnegotiation") === "direct" ? "verify-full" : undefined;
}

/** libpq's is `prefer`. Within one machine, TLS is worth its cost only where Postgres demands it. */
function defaultMode(host: string): string {
  return LOOPBACK.test(host) ? "allow" : "prefer";
}

function tlsOptionsFor(mode: string, given: (name: string) => string | undefined): ConnectionOptions {
  function read(name: string): string | undefined {
    const path = given(name);
    try {
      return path ? readFileSync(path, "utf8") : undefined;
    } catch (error) {
      throw new UsageError(`The ${name} of DATABASE_URL cannot be read: ${messageOf(error)}.`);
    }
  }
  const own = { cert: read("sslcert"), key: read("sslkey") };
  if (mode === "no-verify") return { ...own, rejectUnauthorized: false };
  const usesPublicRoots = given("sslrootcert") === "system";
  const ca = usesPublicRoots ? undefined : read("sslrootcert");
  if (!ca && !usesPublicRoots && !mode.startsWith("verify-")) return { ...own, rejectUnauthorized: false };
  // Anybody can get a certificate from a public authority, so without a root of one's own the name must match too.
  if (!ca || mode === "verify-full") return { ...own, ca, rejectUnauthorized: true };
  return { ...own, ca, rejectUnauthorized: true, checkServerIdentity: () => undefined };
}
