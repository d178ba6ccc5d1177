import type { App } from "../../gateway/context.js";
import { addAnnotationRoutes } from "./annotation-routes.js";
import { addDetectRoutes } from "./detect-routes.js";
import { addFlightJobRoutes } from "./flight-routes.js";
import { addJobRoutes } from "./job-routes.js";
import { addMediaRoutes } from "./media-routes.js";
import { type DetectionGateway, withRouteKit } from "./route-kit.js";

export function addDetectionRoutes(app: App, gateway: DetectionGateway): void {
  const kit = withRouteKit(gateway);
  addDetectRoutes(app, kit);
  addJobRoutes(app, kit);
  addMediaRoutes(app, kit);
  addAnnotationRoutes(app, kit);
  addFlightJobRoutes(app, kit);
}
