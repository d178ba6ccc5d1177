import type { PostgresPool, PostgresPoolClient } from "kysely";
import pg from "pg";
import { within } from "../process/waiting.js";
import type { Logger } from "../telemetry/logger.js";
import type { Address } from "./address.js";
import { connectByAny, routeOf } from "./connecting.js";
import { ConnectionFailure } from "./failures.js";
import { setUpSession } from "./requirements.js";

const CONNECT_MS = 2000;
const INT8 = 20;
const TIMESTAMPTZ = 1184;

/** Lends only connections to a database that is fit. Every failure of a connection is a `ConnectionFailure`. */
export interface Pool extends PostgresPool {
  /** Why the last try to connect failed, if waiting will not help. */
  problem?: string;
}

export interface PoolOptions {
  logger: Logger;
  connections?: number;
  /** It makes tables and writes to them. */
  writes?: boolean;
}

/** Connects on first use, so a database that is down does not hold up the start. */
export function openPool(address: Address, { logger, connections = 10, writes = false }: PoolOptions): Pool {
  const { connectionString } = address;
  const shared = { connectionString, application_name: "fieldcast", keepAlive: true, types: typeParsers() };
  const lost = new WeakSet<pg.PoolClient>();
  const noteLoss = (error: Error): void => logger.debug({ err: error }, "Lost a connection to Postgres");
  const routes = address.transports.map((transport) => {
    const route = routeOf(transport);
    const clients = new pg.Pool({ ...shared, ...route.config, connectionTimeoutMillis: CONNECT_MS, max: connections });
    // A client reports its loss before it fails its queries.
    clients.on("error", noteLoss).on("connect", (client) => client.on("error", () => lost.add(client)));
    return Object.assign(route, { clients });
  });
  let working: (typeof routes)[number] | undefined;
  let ready = new WeakMap<pg.PoolClient, PostgresPoolClient>();

  function checkOut(): Promise<pg.PoolClient> {
    // The route is chosen again once it has no connection left, as after a restart of Postgres.
    return connectByAny(working?.clients.totalCount ? [working] : routes, CONNECT_MS, async (route) => {
      const client = await route.clients.connect();
      working = route;
      return client;
    });
  }

  function lend(client: pg.PoolClient): PostgresPoolClient {
    const query = (text: string, values: unknown[]) =>
      client.query(text, values).catch((error: unknown) => {
        throw lost.has(client) ? new ConnectionFailure(error) : error;
      });
    // Kysely's type also has the form for cursors, which are not used.
    return { query, release: (discard?: boolean) => client.release(discard) } as unknown as PostgresPoolClient;
  }

  async function setUp(client: pg.PoolClient): Promise<PostgresPoolClient> {
    try {
      await within(CONNECT_MS, setUpSession(client, { writes }), () => new Error("Postgres did not answer in time."));
    } catch (error) {
      client.release(true);
      if (!(error instanceof ConnectionFailure)) throw new ConnectionFailure(error);
      // The older connections are checked again too, or they would hide the problem from /health.
      ready = new WeakMap();
      throw error;
    }
    const lent = lend(client);
    ready.set(client, lent);
    return lent;
  }

  const pool: Pool = {
    async connect() {
      try {
        const client = await checkOut();
        const lent = ready.get(client) ?? (await setUp(client));
        pool.problem = undefined;
        return lent;
      } catch (error) {
        pool.problem = (error as ConnectionFailure).problem;
        throw error;
      }
    },
    end: async () => void (await Promise.all(routes.map(({ clients }) => clients.end()))),
  };
  return pool;
}

function typeParsers(): pg.CustomTypesConfig {
  const parseTime = pg.types.getTypeParser(TIMESTAMPTZ);
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  types.setTypeParser(TIMESTAMPTZ, (text: string) => parseTime(text).toISOString());
  return types;
}
