import { accountsAggregate } from "#domain/access/accounts.js";
import type { Principal } from "#domain/access/roles.js";
import { catalogAggregate } from "#domain/fleet/catalog.js";
import { deviceAggregate } from "#domain/fleet/device.js";
import { createPasswords } from "#infra/secrets/passwords.js";
import { fleetProjection } from "#projections/fleet/projection.js";
import type { Area } from "../area/area.js";
import { createAccounts } from "./accounts.js";
import { createArtifacts } from "./artifacts.js";
import { openPresences } from "./commands/presence.js";
import { createReleases } from "./commands/releases.js";
import { createUpdates } from "./commands/updates.js";
import { createLogins } from "./logins.js";
import { createSigner } from "./manifests.js";
import { createFleetMetrics } from "./metrics.js";
import { createNewestModels, type NewestModels } from "./own-model.js";
import { addFleetViewRoutes } from "./routes/console-routes.js";
import { addFleetRoutes } from "./routes/routes.js";
import { readFleetSettings } from "./settings.js";
import type { FleetSettings } from "./settings-type.js";
import { startTimekeeper } from "./workers/timekeeper.js";

export type { NewestModels, PublishedModel } from "./own-model.js";

export interface Fleet {
  newestModels: NewestModels;
  /** Who holds a token from `POST /login`, if it is one. */
  holderOf(token: string): Promise<Principal | undefined>;
}

export const area: Area<FleetSettings, Fleet> = {
  name: "fleet",
  roles: ["fleet"],
  aggregates: [accountsAggregate, deviceAggregate, catalogAggregate],
  projections: [fleetProjection],
  readSettings: readFleetSettings,

  async start(context, settings) {
    const { store, vault, blobs, s3, roles, logger, keep } = context;
    const { entities, log } = store;
    const metrics = createFleetMetrics(context.metrics.registry, entities);
    const passwords = createPasswords();
    const presences = await openPresences(store);
    const accounts = createAccounts({ entities, vault, passwords, serials: settings.serials });
    const logins = createLogins({ accounts, passwords, vault, metrics, loginSeconds: settings.loginSeconds });
    const releases = createReleases({ entities, vault, blobs });
    const artifacts = createArtifacts(blobs, s3, settings.publicS3Endpoint);
    const updates = createUpdates({ entities, presences });
    const signer = createSigner(vault, settings.manifestSeconds);
    if (roles.includes("fleet")) keep(startTimekeeper({ entities, presences, logger }));
    const services = { accounts, logins, releases, artifacts, updates, presences, signer, metrics, settings };
    return {
      routes: [
        (app) => addFleetRoutes(app, { ...context, ...services, log }),
        (app) => addFleetViewRoutes(app, context),
      ],
      newestModels: createNewestModels({ entities, releases, artifacts }, settings.model),
      holderOf: logins.holderOf,
    };
  },
};
