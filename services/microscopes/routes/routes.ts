import type { App } from "../../gateway/context.js";
import type { AgentStreams } from "../delivery/agent-streams.js";
import type { MicroscopeServices } from "../services.js";
import { addAcquisitionRoutes } from "./acquisition-routes.js";
import { addAgentLogRoutes } from "./agent-log-routes.js";
import { addAgentRoutes } from "./agent-routes.js";
import { addOverviewRoutes } from "./console/overview-routes.js";
import { addSessionViewRoutes } from "./console/session-routes.js";
import { addDebugRoutes } from "./debug-routes.js";
import { addInsightRoutes } from "./insight-routes.js";
import { addInstructionRoutes } from "./instruction-routes.js";
import { addItemRoutes } from "./item-routes.js";
import { addPastRoutes } from "./past-routes.js";
import { addResultRoutes } from "./result-routes.js";
import { addSessionRoutes } from "./session-routes.js";

export function addMicroscopeRoutes(app: App, services: MicroscopeServices & { agentStreams: AgentStreams }): void {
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
    addOverviewRoutes,
    addSessionViewRoutes,
  ])
    add(app, services);
  addPastRoutes(app, services.readModels);
}
