import { Refusal } from "#domain/decision.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { Database } from "#infra/postgres/database.js";
import { isOutage } from "#infra/postgres/failures.js";
import type { Projection } from "#infra/postgres/projection.js";
import { isRunning, requestRebuild } from "#infra/postgres/rebuilds.js";
import { routes } from "../../gateway/api/handlers.js";
import type { Routes } from "../../gateway/context.js";
import { originOf } from "../../gateway/http/origin.js";
import { databaseAway, type ReadModels } from "../read-models.js";
import { PROJECTIONS_API, type ProjectionList, type ProjectionView } from "./api.js";

export interface ProjectionServices {
  readModels: ReadModels;
  log: EventLog;
  database: Database;
  onRebuildRequested(): void;
}

export function projectionRoutes(services: ProjectionServices): Routes {
  const { readModels, log, database, onRebuildRequested } = services;

  async function viewOf(projection: Projection, head: number): Promise<ProjectionView> {
    const progress = await readModels.progressOf(projection);
    if (!progress) throw databaseAway();
    const { name, version, tables } = projection;
    const { position, skipped, rebuild, built } = progress;
    const view = {
      name,
      version,
      tables: [...tables],
      position,
      lag: Math.max(0, head - position),
      skipped_events: skipped.count,
    };
    if (!rebuild) return { ...view, rebuild: null };
    const { projection: _, ...shown } = rebuild;
    return { ...view, rebuild: { ...shown, position: isRunning(rebuild) ? (built?.sequence ?? 0) : null } };
  }

  async function listOf(projections: readonly Projection[]): Promise<ProjectionList> {
    const head = await log.head();
    return { head, items: await Promise.all(projections.map((one) => viewOf(one, head))), next: null };
  }

  return routes(PROJECTIONS_API, {
    "GET /projections": () => listOf(readModels.projections),

    async "POST /projections/rebuild"({ body: { name }, c }) {
      const chosen = readModels.projections.filter((one) => name === undefined || one.name === name);
      if (chosen.length === 0) {
        const names = readModels.projections.map((one) => one.name).join(", ");
        throw new Refusal("not_found", `There is no projection ${name}. There are: ${names}.`);
      }
      const { requestId, actor: requested_by } = originOf(c);
      // Together, so that a projector starts them together and reads the log once.
      const request = async (transaction: Database): Promise<void> => {
        for (const { name } of chosen)
          await requestRebuild(transaction, name, {
            id: derivedId(requestId, name),
            reason: "requested",
            requested_by,
          });
      };
      await database
        .transaction()
        .execute(request)
        .catch((error: unknown) => Promise.reject(isOutage(error) ? databaseAway(error) : error));
      onRebuildRequested();
      return listOf(chosen);
    },
  });
}
