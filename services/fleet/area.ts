import { releaseBlobs } from "#domain/fleet/blob-names.js";
import { catalogAggregate } from "#domain/fleet/catalog.js";
import { deviceAggregate } from "#domain/fleet/device.js";
import { uploadsAggregate } from "#domain/fleet/uploads.js";
import { keepStopwatches } from "#infra/event-log/kept-stopwatches.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import type { Area } from "../area/area.js";
import { createArtifacts } from "./artifacts.js";
import { listAttention } from "./attention.js";
import { presencesIn } from "./commands/presence.js";
import { createReleases } from "./commands/releases.js";
import { skipLostCounters, skipLostSerials } from "./commands/restoring.js";
import { createUpdates } from "./commands/updates.js";
import { createSigner } from "./manifests.js";
import { addFleetGauges } from "./metrics.js";
import { createNewestModels, type NewestModels } from "./own-model.js";
import { artifactRoutes } from "./routes/artifact-routes.js";
import { assignmentRoutes } from "./routes/assignment-routes.js";
import { deviceRoutes } from "./routes/device-routes.js";
import { releaseRoutes } from "./routes/release-routes.js";
import { updateRoutes } from "./routes/update-routes.js";
import { FLEET_SETTINGS, type FleetSettings } from "./settings.js";
import { startTimekeeper } from "./workers/timekeeper.js";
import { startSweepingUploads } from "./workers/unpublished.js";

export type { NewestModels, PublishedModel } from "./own-model.js";

export interface Fleet {
  newestModels: NewestModels;
}

export const area: Area<FleetSettings, Fleet> = {
  name: "fleet",
  roles: ["fleet"],
  aggregates: [deviceAggregate, catalogAggregate, uploadsAggregate],
  projections: [fleetProjection],
  restoreSteps: [skipLostSerials, skipLostCounters],
  // An artifact that is sent again while it is being swept is put back too.
  blobUses: [catalogAggregate, uploadsAggregate].map(({ kind }) => ({
    projection: fleetProjection,
    table: "releases",
    kind,
  })),
  blobNames: [releaseBlobs],
  settings: FLEET_SETTINGS,
  readSettings: (read) => read(FLEET_SETTINGS),

  async start(context, settings) {
    const { store, accounts, vault, blobs, s3, roles, uptime, logger, keep } = context;
    const { entities } = store;
    addFleetGauges(context.metrics, entities);
    const bucket = await store.derivedBucket("devices");
    const presences = presencesIn(bucket);
    const releases = createReleases({ entities, vault, blobs });
    const artifacts = createArtifacts(blobs, s3, settings.publicS3Endpoint);
    const updates = createUpdates({ entities, presences });
    accounts.deviceHooks.push({ onDisabled: updates.leave, onLogin: presences.note });
    const signer = createSigner(vault, settings.manifestSeconds);
    if (roles.includes("fleet")) {
      const stopwatches = keep(await keepStopwatches(bucket, uptime, logger));
      keep(startTimekeeper({ log: store.log, entities, presences, uptime, stopwatches, logger }));
      keep(startSweepingUploads(context, 1000 * settings.unpublishedSeconds));
    }
    context.attention.set(area.name, (query) => listAttention(context, query));
    return {
      routes: [
        deviceRoutes(context, { presences, signer, serials: settings.serials }),
        assignmentRoutes(context),
        releaseRoutes(context, releases),
        artifactRoutes(context, { releases, artifacts, maxBytes: settings.maxArtifactBytes }),
        updateRoutes(context, { updates, releases, artifacts, presences, signer }),
      ],
      newestModels: createNewestModels({ entities, releases, artifacts }, settings.model),
    };
  },
};
