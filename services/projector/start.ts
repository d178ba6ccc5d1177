import type { EventStore } from "#infra/event-log/event-store.js";
import { addressOf } from "#infra/postgres/address.js";
import { analystOf } from "#infra/postgres/analyst-role.js";
import { type Database, databaseOn, SCHEMA } from "#infra/postgres/database.js";
import { UnfitDatabase } from "#infra/postgres/failures.js";
import { openPool, type Pool, type PoolOptions } from "#infra/postgres/pool.js";
import { checkpointOf, type Projection } from "#infra/postgres/projection.js";
import type { Disk } from "#infra/process/reserve.js";
import type { Worker } from "#infra/process/worker.js";
import type { Vault } from "#infra/secrets/vault.js";
import { UsageError } from "#infra/settings/usage-error.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { Routes } from "../gateway/context.js";
import { ifPrompt } from "../gateway/health.js";
import { createAnalysts } from "./analysts.js";
import { startProjector, witnessOf } from "./projector.js";
import { createReadModels, type ReadModels } from "./read-models.js";
import { type Rebuilder, startRebuilder } from "./rebuilder.js";
import { projectionRoutes } from "./routes/projection-routes.js";
import { sqlRoutes } from "./routes/sql-routes.js";
import { sharePages } from "./shared-pages.js";
import { startSpillGuard } from "./spill-guard.js";

export interface ReadSideOptions {
  projections: readonly Projection[];
  databaseUrl: string;
  /** That of the embedded Postgres. */
  databaseDisk?: Disk;
  store: EventStore;
  vault: Vault;
  logger: Logger;
  metrics: Metrics;
  roles: readonly string[];
  keep<Part extends Worker>(part: Part): Part;
}

export interface ReadSide {
  readModels: ReadModels;
  routes: Routes[];
  /** Holds the log to the read models' checkpoints, if the database gives them soon. */
  checkLog(): Promise<void>;
}

/** Opens the database, and keeps its tables current if this process is a projector. */
export async function startReadSide(options: ReadSideOptions): Promise<ReadSide> {
  const { projections, roles, logger, keep } = options;
  const { log, witnesses } = options.store;
  const address = addressOf(options.databaseUrl);
  const open = (use?: Omit<PoolOptions, "logger">): Pool => {
    const pool = openPool(address, { logger, ...use });
    keep({ stop: pool.end });
    return pool;
  };
  const readers = open();
  // Apart from the readers', and enough for each projection's live tables, its rebuild's, and the swap.
  const writers = roles.includes("projector")
    ? open({ connections: 3 * projections.length + 1, writes: true })
    : undefined;
  await refuseIfUnfit(writers ?? readers, logger);
  const database = databaseOn(readers);
  const projecting = writers && startProjecting(options, databaseOn(writers));
  const readModels = createReadModels({
    ...{ projections, log, database },
    hurry: (one) => projecting?.hurry(one),
    databaseProblem: () => writers?.problem ?? readers.problem,
  });
  const { databaseDisk } = options;
  const spillGuard = databaseDisk && keep(startSpillGuard(databaseDisk, database, analystOf(address, ""), logger));
  const analysts = createAnalysts(options, database, address, spillGuard);
  if (roles.includes("gateway")) keep(analysts.startMaintenance());
  return {
    readModels,
    async checkLog() {
      const copies = projections.map((projection) => ({ database, projection, schema: SCHEMA }));
      const consulted = copies.map((copy) => witnesses.consult(witnessOf(copy), () => checkpointOf(copy)));
      await ifPrompt(Promise.allSettled(consulted));
    },
    routes: [
      sqlRoutes(analysts, readModels),
      projectionRoutes({ readModels, log, database, onRebuildRequested: () => projecting?.look() }),
    ],
  };
}

/** A database that cannot be reached is no reason not to start. It is checked when it can be. */
async function refuseIfUnfit(pool: Pool, logger: Logger): Promise<void> {
  try {
    (await pool.connect()).release();
  } catch (error) {
    if (error instanceof UnfitDatabase) throw new UsageError(error.message);
    logger.warn({ err: error }, `${pool.problem ?? "The database is unreachable."} Starting without it`);
  }
}

function startProjecting(options: ReadSideOptions, database: Database): Omit<Rebuilder, "stop"> {
  const { projections, keep } = options;
  const { logger, metrics } = options;
  const { log, witnesses } = options.store;
  const sources = { log, witnesses, logger, metrics, readPages: sharePages(log), onPrepared: () => rebuilder.look() };
  const projectors = new Map(
    projections.map((projection) => [
      projection,
      keep(startProjector({ database, projection, schema: SCHEMA }, sources)),
    ]),
  );
  // The live tables must never wait for a rebuild to keep step.
  const rebuilder: Rebuilder = keep(
    startRebuilder(database, projections, { ...sources, readPages: sharePages(log) }, options.databaseDisk),
  );
  return {
    look: rebuilder.look,
    hurry(projection) {
      projectors.get(projection)?.hurry();
      rebuilder.hurry(projection);
    },
  };
}
