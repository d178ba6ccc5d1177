import type { App } from "../../gateway/context.js";
import { addInventoryRoutes } from "./inventory-routes.js";
import { addRegionRoutes } from "./region-routes.js";
import { addRouteRoutes } from "./route-routes.js";
import type { MapServices } from "./services.js";
import { addTileRoutes } from "./tile-routes.js";

export function addMapRoutes(app: App, services: MapServices): void {
  for (const add of [addTileRoutes, addRegionRoutes, addRouteRoutes, addInventoryRoutes]) add(app, services);
}
