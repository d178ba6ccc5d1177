import { join } from "node:path";
import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import { flightJobAggregate } from "#domain/detection/flight-job.js";
import { mediaAggregate } from "#domain/detection/media.js";
import type { Projection } from "#infra/postgres/projection.js";
import { within } from "#infra/process/waiting.js";
import { detectionProjection } from "#projections/detection/projection.js";
import type { AddRoutes, AreaContext } from "../area/area.js";
import type { NewestModels } from "../fleet/area.js";
import { createCommands } from "./commands/media.js";
import { createDetectionMetrics } from "./metrics.js";
import { type Availability, keepModel } from "./model/keeper.js";
import { addDetectionRoutes } from "./routes/routes.js";
import type { DetectionSettings } from "./settings-type.js";
import { startJobs } from "./workers/worker.js";

/** A model that takes longer, as when an engine is built, comes into service after the start. */
const FIRST_LOAD_MS = 20_000;

export const DETECTION_AGGREGATES: Aggregate<unknown, DomainEvent>[] = [mediaAggregate, flightJobAggregate];
export const DETECTION_PROJECTIONS: Projection[] = [detectionProjection];

export interface Detection {
  addRoutes: AddRoutes;
  /** Answers from memory. */
  availability(): Availability;
}

/** A gateway has a model of its own for `POST /detect`, and a detector for jobs. In one process they share it. */
export async function startDetection(
  context: AreaContext,
  settings: DetectionSettings,
  newestModels: NewestModels,
): Promise<Detection> {
  const { store, roles, logger, metrics, keep } = context;
  if (!roles.includes("gateway") && !roles.includes("detector")) {
    return { addRoutes() {}, availability: () => ({ aiAvailability: "None" }) };
  }
  const counts = createDetectionMetrics(metrics.registry, {
    queued: () => runner.load,
    availability: () => availability(),
  });
  const onLoad = (outcome: string): void => counts.modelLoads.inc({ outcome });
  const folder = join(context.folder, "detector");
  const { runner, availability, firstLook } = keep(keepModel({ settings, folder, newestModels, logger, onLoad }));
  runner.onCrash = () => counts.crashes.inc();
  const sources = { ...context, runner, settings, counts };
  if (roles.includes("detector")) keep(await startJobs(sources));
  if (settings.model) await within(FIRST_LOAD_MS, firstLook, () => new Error("late")).catch(() => {});
  const services = { ...sources, availability, commands: createCommands(store) };
  return { availability, addRoutes: (app, gateway) => addDetectionRoutes(app, { ...services, ...gateway }) };
}
