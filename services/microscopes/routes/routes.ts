import type { App } from "../../gateway/context.js";
import { addAcquisitionRoutes } from "./acquisition-routes.js";
import { addAgentLogRoutes } from "./agent-log-routes.js";
import { addAgentRoutes } from "./agent-routes.js";
import { addDebugRoutes } from "./debug-routes.js";
import { addInsightRoutes } from "./insight-routes.js";
import { addInstructionRoutes } from "./instruction-routes.js";
import { addItemRoutes } from "./item-routes.js";
import { addResultRoutes } from "./result-routes.js";
import type { MicroscopeServices } from "./services.js";
import { addSessionRoutes } from "./session-routes.js";

export function addMicroscopeRoutes(app: App, services: MicroscopeServices): void {
  for (const add of [
    addSessionRoutes,
    addInstructionRoutes,
    addResultRoutes,
    addAgentRoutes,
    addAgentLogRoutes,
    addInsightRoutes,
    addAcquisitionRoutes,
    addItemRoutes,
    addDebugRoutes,
  ])
    add(app, services);
}
