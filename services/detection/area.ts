import { join } from "node:path";
import { mediaBlobs, videoFrameBlobs } from "#domain/detection/blob-names.js";
import { allClassesOf } from "#domain/detection/classes.js";
import { flightJobAggregate } from "#domain/detection/flight-job.js";
import { mediaAggregate } from "#domain/detection/media.js";
import { jobQueueAggregate } from "#domain/maps/job-queue.js";
import { within } from "#infra/process/waiting.js";
import { detectionProjection } from "#projections/detection/projection.js";
import type { Area } from "../area/area.js";
import { area as fleet } from "../fleet/area.js";
import { area as flightArea } from "../flights/area.js";
import { createCommands } from "./commands/media.js";
import { createDetectionMetrics } from "./metrics.js";
import { type Availability, keepModel } from "./model/keeper.js";
import { annotationRoutes } from "./routes/annotation-routes.js";
import { detectRoutes } from "./routes/detect-routes.js";
import { flightJobRoutes } from "./routes/flight-routes.js";
import { jobRoutes } from "./routes/job-routes.js";
import { mediaRoutes } from "./routes/media-routes.js";
import { objectRoutes } from "./routes/object-routes.js";
import type { DetectionSettings } from "./settings.js";
import { DETECTION_SETTINGS, readDetectionSettings } from "./settings.js";
import { startJobs } from "./workers/worker.js";

/** A model that takes longer, as when an engine is built, comes into service after the start. */
const FIRST_LOAD_MS = 20_000;

export interface Detection {
  /** Answers from memory. */
  availability(): Availability;
}

export const area: Area<DetectionSettings, Detection> = {
  name: "detection",
  roles: ["detector"],
  aggregates: [mediaAggregate, flightJobAggregate],
  projections: [detectionProjection],
  blobUses: [
    { projection: detectionProjection, table: "media", kind: mediaAggregate.kind },
    { projection: detectionProjection, table: "media_annotations", kind: mediaAggregate.kind },
    { projection: detectionProjection, table: "derived_blobs", kind: jobQueueAggregate.kind },
  ],
  blobNames: [mediaBlobs, videoFrameBlobs],
  publicKinds: [mediaAggregate.kind, flightJobAggregate.kind],
  settings: DETECTION_SETTINGS,
  readSettings: readDetectionSettings,

  /** A gateway has a model of its own for `POST /detect`, and a detector for jobs. In one process they share it. */
  async start(context, settings) {
    const { store, roles, logger, metrics, keep } = context;
    if (!roles.includes("gateway") && !roles.includes("detector")) {
      return { routes: [], availability: () => ({ aiAvailability: "None" }) };
    }
    const { newestModels } = await context.use(fleet);
    const counts = createDetectionMetrics(metrics, {
      queued: () => runner.load,
      availability: () => availability(),
    });
    const onLoad = (outcome: string): void => counts.modelLoads.inc({ outcome });
    const folder = join(context.folder, "detector");
    const { runner, availability, firstLook } = keep(
      keepModel({ settings, folder, newestModels, log: store.log, logger, onLoad }),
    );
    runner.onCrash = () => counts.crashes.inc();
    const sources = { ...context, runner, settings, counts };
    if (roles.includes("detector")) keep(await startJobs(sources));
    if (settings.model) await within(FIRST_LOAD_MS, firstLook, () => new Error("late")).catch(() => {});
    const { flights } = await context.use(flightArea);
    const classes = () => runner.serving?.model.classes ?? allClassesOf(settings.classes ?? [], settings.hasForms);
    const services = { ...sources, flights, availability, classes, commands: createCommands(store) };
    const routes = [detectRoutes, jobRoutes, mediaRoutes, annotationRoutes, flightJobRoutes, objectRoutes];
    return { availability, routes: routes.map((make) => make(services)) };
  },
};
