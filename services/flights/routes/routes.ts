import type { App } from "../../gateway/context.js";
import { addBatchRoutes } from "./batch-routes.js";
import { addFlightLifeRoutes } from "./flight-routes.js";
import { addFrameRoutes } from "./frame-routes.js";
import { addImageRoutes } from "./image-routes.js";
import { type FlightGateway, withRouteKit } from "./route-kit.js";
import { addStreamRoute } from "./stream-route.js";
import { addWaypointRoutes } from "./waypoint-routes.js";

export function addFlightRoutes(app: App, gateway: FlightGateway): void {
  const kit = withRouteKit(gateway);
  // First, so that `batch-rules` is not taken for a flight's id.
  addBatchRoutes(app, kit);
  addFlightLifeRoutes(app, kit);
  addWaypointRoutes(app, kit);
  addFrameRoutes(app, kit);
  addImageRoutes(app, kit);
  addStreamRoute(app, kit);
}
