import { allClassesOf, type Catalogue, catalogueOf, type ObjectClass } from "#domain/detection/classes.js";
import type { Database } from "#infra/postgres/database.js";
import { detectionProjection } from "#projections/detection/projection.js";
import type { DetectionCommands } from "../commands/media.js";
import type { Availability } from "../model/keeper.js";
import type { JobSources } from "../workers/subject.js";

export const area = "Detection";
export const NO_MEDIA = "There is no such media.";

export interface DetectionGateway extends JobSources {
  commands: DetectionCommands;
  availability(): Availability;
}

export interface RouteKit extends DetectionGateway {
  read<Answer>(query: (database: Database) => Promise<Answer>): Promise<Answer>;
  /** The classes that this process knows now. */
  classes(): ObjectClass[];
  catalogue(): Catalogue;
}

export function withRouteKit(gateway: DetectionGateway): RouteKit {
  const { readModels, runner, settings } = gateway;
  const classes = (): ObjectClass[] =>
    runner.serving?.model.classes ?? allClassesOf(settings.classes ?? [], settings.hasForms);
  return {
    ...gateway,
    read: (query) => readModels.read(detectionProjection, query),
    classes,
    catalogue: () => catalogueOf(classes(), settings.hasForms),
  };
}
