import type { App } from "../../gateway/context.js";
import { addArtifactRoutes } from "./artifact-routes.js";
import { addDeviceRoutes } from "./device-routes.js";
import { addPublishRoutes } from "./publish-routes.js";
import { addReleaseRoutes } from "./release-routes.js";
import type { FleetServices } from "./services.js";
import { addUpdateRoutes } from "./update-routes.js";

export function addFleetRoutes(app: App, services: FleetServices): void {
  for (const add of [addDeviceRoutes, addPublishRoutes, addArtifactRoutes, addReleaseRoutes, addUpdateRoutes])
    add(app, services);
}
