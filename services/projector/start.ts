import type { EventStore } from "#infra/event-log/event-store.js";
import { analystOf } from "#infra/postgres/analyst-role.js";
import { type Database, openDatabase, SCHEMA } from "#infra/postgres/database.js";
import { checkpointOf, type Projection } from "#infra/postgres/projection.js";
import type { Disk } from "#infra/process/reserve.js";
import type { Worker } from "#infra/process/worker.js";
import type { Vault } from "#infra/secrets/vault.js";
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
export function startReadSide(options: ReadSideOptions): ReadSide {
  const { projections, roles } = options;
  const { log, witnesses } = options.store;
  const database = open(options);
  const projecting = roles.includes("projector") ? startProjecting(options) : undefined;
  const readModels = createReadModels({ projections, log, database, hurry: (one) => projecting?.hurry(one) });
  const { databaseUrl, databaseDisk, logger, keep } = options;
  const spillGuard = databaseDisk && keep(startSpillGuard(databaseDisk, database, analystOf(databaseUrl, ""), logger));
  const analysts = createAnalysts(options, database, databaseUrl, spillGuard);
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

function open({ logger, databaseUrl, keep }: ReadSideOptions, connections?: number): Database {
  const database = openDatabase(databaseUrl, logger, connections);
  keep({ stop: () => database.destroy() });
  return database;
}

function startProjecting(options: ReadSideOptions): Omit<Rebuilder, "stop"> {
  const { projections, keep } = options;
  const { logger, metrics } = options;
  const { log, witnesses } = options.store;
  // Apart from the readers', and enough for each projection's live tables, its rebuild's, and the swap.
  const database = open(options, 3 * projections.length + 1);
  const sources = { log, witnesses, logger, metrics, readPages: sharePages(log) };
  const projectors = new Map(
    projections.map((projection) => [
      projection,
      keep(startProjector({ database, projection, schema: SCHEMA }, sources)),
    ]),
  );
  // The live tables must never wait for a rebuild to keep step.
  const rebuilder = keep(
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
