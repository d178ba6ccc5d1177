import type { App } from "../context.js";
import { addAgentRoutes } from "./agent-routes.js";
import { addInstructionRoutes } from "./instruction-routes.js";
import { addResultRoutes } from "./result-routes.js";
import type { MicroscopeServices } from "./services.js";
import { addSessionRoutes } from "./session-routes.js";

export function addMicroscopeRoutes(app: App, services: MicroscopeServices): void {
  for (const add of [addSessionRoutes, addInstructionRoutes, addResultRoutes, addAgentRoutes]) add(app, services);
}
