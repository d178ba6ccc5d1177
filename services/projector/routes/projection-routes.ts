import * as v from "valibot";
import { Refusal } from "#domain/decision.js";
import { derivedId } from "#infra/event-log/entities/command.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { optional, text } from "#infra/input/schema.js";
import { type Database, isOutage } from "#infra/postgres/database.js";
import type { Projection } from "#infra/postgres/projection.js";
import { isRunning, type Rebuild, requestRebuild } from "#infra/postgres/rebuilds.js";
import { allow } from "../../gateway/allow.js";
import { READERS } from "../../gateway/api/route.js";
import type { App } from "../../gateway/context.js";
import { describe } from "../../gateway/http/contract.js";
import { body } from "../../gateway/http/input.js";
import { originOf } from "../../gateway/http/origin.js";
import { databaseAway, type ReadModels } from "../read-models.js";

export interface ProjectionView {
  name: string;
  version: number;
  tables: readonly string[];
  /** The last commit that its tables hold, and how many more the log has. */
  position: number;
  lag: number;
  skipped_events: number;
  /** The latest. `position` is null once it is over. */
  rebuild: (Omit<Rebuild, "projection"> & { position: number | null }) | null;
}

export interface ProjectionList {
  /** The log's last commit. */
  head: number;
  items: ProjectionView[];
  next: null;
}

export interface ProjectionServices {
  readModels: ReadModels;
  log: EventLog;
  database: Database;
  onRebuildRequested(): void;
}

const area = "Read models";
const EXAMPLE: ProjectionList = {
  head: 5200,
  items: [
    {
      name: "maps",
      version: 2,
      tables: ["map_tiles", "map_regions", "map_routes"],
      position: 5200,
      lag: 0,
      skipped_events: 0,
      rebuild: {
        id: "0b9f6c1e-52d3-8a47-a1c0-7e5d3f2b9a64",
        reason: "requested",
        phase: "building",
        position: 1800,
        requested_by: "admin",
        requested_at: "2026-03-02T09:00:00.000Z",
        ...{ finished_at: null, rows_added: 0, rows_changed: 0, rows_removed: 0, error: null },
      },
    },
  ],
  next: null,
};

export function addProjectionRoutes(app: App, services: ProjectionServices): void {
  const { readModels, log, database, onRebuildRequested } = services;

  async function viewOf(projection: Projection, head: number): Promise<ProjectionView> {
    const progress = await readModels.progressOf(projection);
    if (!progress) throw databaseAway();
    const { name, version, tables } = projection;
    const { position, skipped, rebuild, built } = progress;
    const view = { name, version, tables, position, lag: Math.max(0, head - position), skipped_events: skipped.count };
    if (!rebuild) return { ...view, rebuild: null };
    const { projection: _, ...shown } = rebuild;
    return { ...view, rebuild: { ...shown, position: isRunning(rebuild) ? (built?.sequence ?? 0) : null } };
  }

  async function listOf(projections: readonly Projection[]): Promise<ProjectionList> {
    const head = await log.head();
    return { head, items: await Promise.all(projections.map((one) => viewOf(one, head))), next: null };
  }

  app.get(
    "/projections",
    describe({ area, summary: "List the projections, with their lag and their latest rebuild", answer: EXAMPLE }),
    allow(...READERS),
    async (c) => c.json(await listOf(readModels.projections)),
  );

  app.post(
    "/projections/rebuild",
    describe({
      area,
      summary: "Rebuild read models from the log, while reads go on",
      details:
        "Without a `name`, all of them. One that is already being rebuilt goes on. `GET /projections` shows the progress.",
      request: { name: "maps" },
      status: 202,
      answer: EXAMPLE,
      refusals: { 404: "There is no such projection." },
    }),
    allow(),
    body(v.strictObject({ name: optional(text(100)) })),
    async (c) => {
      const { name } = c.req.valid("json");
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
        .catch((error: unknown) => Promise.reject(isOutage(error) ? databaseAway() : error));
      onRebuildRequested();
      return c.json(await listOf(chosen), 202);
    },
  );
}
