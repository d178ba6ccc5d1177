import { type Database, openDatabase, SCHEMA } from "#infra/postgres/database.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area/area.js";
import type { Core } from "../commands/core.js";
import { addPastRoutes } from "../microscopes/routes/past-routes.js";
import { createAnalysts } from "./analysts.js";
import { startProjector } from "./projector.js";
import { createReadModels, type ReadModels } from "./read-models.js";
import { type Rebuilder, startRebuilder } from "./rebuilder.js";
import { addProjectionRoutes } from "./routes/projection-routes.js";
import { addSqlRoutes } from "./routes/sql-routes.js";
import { sharePages } from "./shared-pages.js";

export interface ReadSideOptions extends Pick<AreaContext, "roles" | "keep" | "folder" | "secretKey" | "limits"> {
  projections: readonly Projection[];
  databaseUrl: string;
}

/** Opens the database, and keeps its tables current if this process is a projector. */
export function startReadSide(core: Core, options: ReadSideOptions): { readModels: ReadModels; addRoutes: AddRoutes } {
  const { projections, roles } = options;
  const { log } = core.store;
  const database = open(core, options);
  const projecting = roles.includes("projector") ? startProjecting(core, options) : undefined;
  const readModels = createReadModels({ projections, log, database, hurry: (one) => projecting?.hurry(one) });
  const analysts = createAnalysts(core, database, options.databaseUrl);
  if (roles.includes("gateway")) options.keep(analysts.lookAfter());
  return {
    readModels,
    addRoutes(app) {
      addPastRoutes(app, readModels);
      addSqlRoutes(app, { analysts, readModels });
      addProjectionRoutes(app, { readModels, log, database, onRebuildRequested: () => projecting?.look() });
    },
  };
}

function open({ logger }: Core, { databaseUrl, keep }: ReadSideOptions, connections?: number): Database {
  const database = openDatabase(databaseUrl, logger, connections);
  keep({ stop: () => database.destroy() });
  return database;
}

function startProjecting(core: Core, options: ReadSideOptions): Omit<Rebuilder, "stop"> {
  const { projections, keep } = options;
  const { logger, metrics } = core;
  const { log } = core.store;
  // Apart from the readers', and enough for each projection's live tables, its rebuild's, and the swap.
  const database = open(core, options, 3 * projections.length + 1);
  const sources = { log, logger, metrics, readPages: sharePages(log) };
  const projectors = new Map(
    projections.map((projection) => [
      projection,
      keep(startProjector({ database, projection, schema: SCHEMA }, sources)),
    ]),
  );
  // The live tables must never wait for a rebuild to keep step.
  const rebuilder = keep(startRebuilder(database, projections, { ...sources, readPages: sharePages(log) }));
  return {
    look: rebuilder.look,
    hurry(projection) {
      projectors.get(projection)?.hurry();
      rebuilder.hurry(projection);
    },
  };
}
