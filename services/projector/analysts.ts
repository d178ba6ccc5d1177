import { randomBytes } from "node:crypto";
import { sql } from "kysely";
import type pg from "pg";
import { Refusal } from "#domain/decision.js";
import type { Address } from "#infra/postgres/address.js";
import { type AnalystQuery, type Batch, runQuery } from "#infra/postgres/analyst-query.js";
import {
  type Analyst,
  analystOf,
  confiningStatements,
  connectAs,
  endSessions,
  grantStatements,
  inspect,
  loopholesOf,
  MAX_CONNECTIONS,
  roleStatements,
  spillLimitStatement,
  urlOf,
} from "#infra/postgres/analyst-role.js";
import type { Database } from "#infra/postgres/database.js";
import { codeOf, isOutage } from "#infra/postgres/failures.js";
import { messageOf } from "#infra/process/errors.js";
import { pause, shareFresh } from "#infra/process/waiting.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { databaseAway } from "./read-models.js";
import type { Access } from "./routes/api.js";
import type { SpillGuard } from "./spill-guard.js";

/** An open transaction keeps Postgres from clearing away old rows, and holds up a migration. */
const MAX_TRANSACTION_SECONDS = 300;
const MAINTAIN_EVERY_MS = 15_000;
/** In the vault, once the role has been asked for. */
const SALT = "analyst/salt";
const NOT_ALLOWED = "42501";
const TOO_MANY_CONNECTIONS = "53300";
/** Another process is changing the same row of Postgres's catalogue. */
const CONCURRENT = /^(XX000|23505|42710|40)/;

/** The read-only role, which is made when it is first asked for. */
export interface Analysts {
  query(request: Omit<AnalystQuery, "terminate">): Promise<AsyncGenerator<Batch>>;
  access(): Promise<Access>;
  /** Shuts out whoever has the old URL. */
  changePassword(): Promise<Access>;
  /** For a superuser to run, where the server's own user may not. */
  setup(): Promise<string>;
  /** Undoes what the role has done to itself, makes it again in a new database, and ends its overlong transactions. */
  startMaintenance(): Worker;
}

interface Session extends Pick<AnalystQuery, "explainSpill"> {
  analyst: Analyst;
  client: pg.Client;
}

export function createAnalysts(
  { vault, logger }: { vault: Vault; logger: Logger },
  database: Database,
  address: Address,
  spillGuard?: SpillGuard,
): Analysts {
  const analystWith = (salt: Buffer): Analyst =>
    analystOf(address, vault.lastingKeyFor(`analyst ${salt.toString()}`).toString("hex"));

  async function current(): Promise<Analyst> {
    const salt = await vault.get(SALT);
    // The first is fixed, so that gateways which are asked at once agree.
    if (!salt) await vault.put(SALT, Buffer.from("first"));
    return analystWith(salt ?? Buffer.from("first"));
  }

  /** False if the server's user may not. */
  async function run(statements: string): Promise<boolean> {
    for (let tries = 1; ; tries++) {
      try {
        await sql.raw(statements).execute(database);
        return true;
      } catch (error) {
        if (codeOf(error) === NOT_ALLOWED) return false;
        if (tries === 5 || !CONCURRENT.test(codeOf(error))) throw error;
        await pause(50 * Math.random() * tries);
      }
    }
  }

  const setUp = shareFresh(async (): Promise<boolean> => {
    const analyst = await current();
    const isMade = await run(roleStatements(analyst));
    if (!isMade && !(await inspect(database, analyst))) return false;
    await run(confiningStatements(analyst));
    await run(grantStatements(analyst));
    return isMade;
  });

  async function connect(analyst: Analyst): Promise<Session> {
    const allowance = spillGuard?.allowance();
    if (allowance) await run(spillLimitStatement(analyst, allowance.bytes));
    return { analyst, client: await connectAs(analyst), explainSpill: allowance?.explainSpill };
  }

  async function logIn(): Promise<Session> {
    const analyst = await current();
    const state = await inspect(database, analyst);
    const isTurnedAway = (error: unknown): boolean => codeOf(error) !== "" && !/^(53|57)/.test(codeOf(error));
    try {
      if (state?.isInOrder) return await connect(analyst);
    } catch (error) {
      if (!isTurnedAway(error)) throw error;
    }
    const isMade = await setUp();
    try {
      return await connect(analyst);
    } catch (error) {
      if (!isTurnedAway(error)) throw error;
      throw new Refusal(
        "conflict",
        isMade
          ? `Postgres does not let ${analyst.role} log in: ${messageOf(error)}. Check its pg_hba.conf, and the auth_query of a pooler.`
          : `The database user ${analyst.server.user} may not set up the role ${analyst.role}, which cannot log in. ` +
              "Have a superuser run what `fieldcast sql --print-setup` prints.",
      );
    }
  }

  async function access(): Promise<Access> {
    const { analyst, client } = await logIn();
    await client.end();
    return { url: urlOf(analyst), role: analyst.role, loopholes: await loopholesOf(database, analyst) };
  }

  return {
    access: () => access().catch(refuse),
    async query(request) {
      const { analyst, client, explainSpill } = await logIn().catch(refuse);
      const terminate = (pid: number): void => void endSessions(database, analyst, { pid }).catch(() => {});
      return runQuery(client, { ...request, terminate, explainSpill });
    },
    async changePassword() {
      await vault.put(SALT, Buffer.from(randomBytes(16).toString("hex")));
      await setUp().catch(refuse);
      if (await inspect(database, await current()).catch(refuse))
        await endSessions(database, await current()).catch(refuse);
      return access().catch(refuse);
    },
    async setup() {
      const analyst = await current();
      const heading = `-- Run as a superuser, in the database ${JSON.stringify(analyst.server.database)}.`;
      return [heading, roleStatements(analyst), confiningStatements(analyst)].join("\n");
    },
    startMaintenance: () =>
      repeat({ what: "look after the analysts' role", pauseMs: 1000, logger }, async (stopped) => {
        try {
          const salt = await vault.get(SALT);
          if (salt && (await inspect(database, analystWith(salt))))
            await endSessions(database, analystWith(salt), { olderThanSeconds: MAX_TRANSACTION_SECONDS });
          if (salt) await (await logIn()).client.end();
        } catch (error) {
          // Others report an outage. A refusal is for whoever asks next, and trying often would only fill Postgres's log.
          if (isOutage(error)) return;
          if (!(error instanceof Refusal)) throw error;
        }
        await pause(MAINTAIN_EVERY_MS, stopped);
      }),
  };
}

function refuse(error: unknown): never {
  if (codeOf(error) === TOO_MANY_CONNECTIONS)
    throw new Refusal("busy", `Postgres has no connection free. Analysts may have ${MAX_CONNECTIONS} at once.`);
  throw isOutage(error) ? databaseAway(error) : error;
}
