import type { EventLog } from "#infra/event-log/log.js";
import { openDatabase } from "#infra/postgres/database.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { AddRoutes, AreaContext } from "../area.js";
import type { Core } from "../commands/core.js";
import { addPastRoutes } from "../gateway/read-models/past-routes.js";
import { startProjector } from "./projector.js";
import { createReadModels, type ReadModels } from "./read-models.js";

export interface ReadSideOptions extends Pick<AreaContext, "roles" | "keep" | "folder" | "secretKey" | "limits"> {
  projections: readonly Projection[];
  databaseUrl: string;
}

/** Opens the database, and keeps its tables current if this process is a projector. */
export function startReadSide(core: Core, options: ReadSideOptions): { readModels: ReadModels; addRoutes: AddRoutes } {
  const { projections, roles, keep } = options;
  const { logger, metrics } = core;
  const log: EventLog = core.store.log;
  const database = openDatabase(options.databaseUrl, logger);
  keep({ stop: () => database.destroy() });
  const projectors = new Map(
    (roles.includes("projector") ? projections : []).map((projection) => [
      projection,
      keep(startProjector({ projection, log, database, logger, metrics })),
    ]),
  );
  const hurry = (projection: Projection): void => projectors.get(projection)?.hurry();
  const readModels = createReadModels({ projections, log, database, hurry });
  return { readModels, addRoutes: (app) => addPastRoutes(app, readModels) };
}
