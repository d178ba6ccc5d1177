import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { isOutage } from "#infra/postgres/failures.js";
import { type Checkpoint, checkpointOf, type Projection } from "#infra/postgres/projection.js";
import { isRunning, leavesOutdated, type Rebuild, rebuildOf, schemaOf } from "#infra/postgres/rebuilds.js";

/** How far a projection's tables have come. */
export interface TableState {
  live?: Checkpoint;
  /** The live tables hold rows that an older version made. */
  isOutdated: boolean;
  /** The latest. */
  rebuild?: Rebuild;
  /** That of a running rebuild's tables, once they exist. */
  built?: Checkpoint;
}

export async function readTableState(database: Database, projection: Projection): Promise<TableState> {
  // In this order: a new version and its rebuild are stored together, so outdated rows never pass for current.
  const live = await checkpointOf({ database, projection, schema: SCHEMA });
  const rebuild = await rebuildOf(database, projection.name);
  const isOutdated = rebuild !== undefined && leavesOutdated(rebuild);
  if (!rebuild || !isRunning(rebuild)) return { live, rebuild, isOutdated };
  const built = await checkpointOf({ database, projection, schema: schemaOf(rebuild) }).catch((error: unknown) => {
    if (isOutage(error)) return undefined;
    throw error;
  });
  return { live, rebuild, isOutdated, built };
}

/** The last commit that the live tables hold as they should. Outdated ones count as behind until they are replaced. */
export function positionIn({ live, built, isOutdated }: TableState): number {
  const position = live?.sequence ?? 0;
  return isOutdated ? Math.max(0, Math.min(built?.sequence ?? 0, position - 1)) : position;
}
