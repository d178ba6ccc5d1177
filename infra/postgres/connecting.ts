import { Socket } from "node:net";
import pg from "pg";
import type { Transport } from "./address.js";
import { ConnectionFailure, codeOf } from "./failures.js";

/** The codes that Node gives a certificate which it does not accept. */
const BAD_CERTIFICATE = /CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$/;
/** pg_hba.conf has no line for this transport, or PgBouncer refuses. */
const WRONG_TRANSPORT = /^(28000|08P01)$/;
const NO_TLS = "N".charCodeAt(0);

const PROBLEMS: Readonly<Record<string, string>> = {
  "28000": "Postgres refuses the user of DATABASE_URL; see its pg_hba.conf, and the sslmode.",
  "28P01": "Postgres refuses the user or the password of DATABASE_URL.",
  "3D000": "The database that DATABASE_URL names does not exist.",
  "42501": "The user of DATABASE_URL lacks the right CONNECT on the database.",
};

/** One way of reaching Postgres. */
export interface Route {
  /** For the driver. */
  config: pg.ClientConfig;
  /** Whether Postgres answered the last request for TLS with no. */
  declinesTls: boolean;
}

export function routeOf(transport: Transport): Route {
  const watched = (): Socket =>
    new Socket().once("data", (answer: Buffer) => {
      route.declinesTls = answer[0] === NO_TLS;
    });
  const asksFirst = transport.ssl && transport.sslnegotiation !== "direct";
  const route: Route = { config: { ...transport, stream: asksFirst ? watched : undefined }, declinesTls: false };
  return route;
}

/** Tries the next route where libpq would: when Postgres was reached in time, and did not take this one. */
export async function connectByAny<One extends Route, Client>(
  routes: One[],
  limitMs: number,
  connect: (route: One) => Promise<Client>,
): Promise<Client> {
  let telling: ConnectionFailure | undefined;
  for (const route of routes) {
    // A timer may fire a little early.
    const lateAtMs = performance.now() + 0.95 * limitMs;
    try {
      return await connect(route);
    } catch (error) {
      const isSent = error instanceof pg.DatabaseError;
      if (isSent || !telling) telling = new ConnectionFailure(error, problemOf(error, route, routes.length === 1));
      const isUnreached = (error as NodeJS.ErrnoException).syscall !== undefined || performance.now() > lateAtMs;
      if (isSent ? !WRONG_TRANSPORT.test(codeOf(error)) : isUnreached) break;
    }
  }
  throw telling;
}

function problemOf(error: unknown, { declinesTls }: Route, isOnlyRoute: boolean): string | undefined {
  if (error instanceof pg.DatabaseError) return PROBLEMS[codeOf(error)];
  const { code } = error as NodeJS.ErrnoException;
  if (!isOnlyRoute) return undefined;
  if (code && BAD_CERTIFICATE.test(code))
    return `Postgres's certificate is not accepted (${code}); see the sslmode and sslrootcert of DATABASE_URL.`;
  return declinesTls && !code ? "Postgres offers no TLS, which the sslmode of DATABASE_URL demands." : undefined;
}
