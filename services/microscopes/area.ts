import { agentLogAggregate } from "#domain/microscopes/agent-log.js";
import { agentAggregate } from "#domain/microscopes/assignment.js";
import { acquisitionAggregate } from "#domain/microscopes/intake/acquisition.js";
import { directoryAggregate } from "#domain/microscopes/intake/directory.js";
import { pictureBlobs } from "#domain/microscopes/intake/pictures.js";
import { parkingAggregate } from "#domain/microscopes/parking.js";
import { modelsAggregate } from "#domain/microscopes/prediction-models.js";
import { sessionAggregate } from "#domain/microscopes/session.js";
import { within } from "#infra/process/waiting.js";
import { microscopesProjection } from "#projections/microscopes/projection.js";
import { coversAcquisition } from "#projections/microscopes/scope.js";
import type { Area, AreaContext } from "../area/area.js";
import { listAttention } from "./attention.js";
import { openHeartbeats } from "./commands/heartbeats.js";
import { createInstructions } from "./commands/instructions.js";
import { createIntake } from "./commands/intake.js";
import { pauseRestoredSessions } from "./commands/restoring.js";
import { createResults } from "./commands/results.js";
import { createRouter } from "./commands/routing.js";
import { createSessions } from "./commands/sessions.js";
import { createAgentStreams } from "./delivery/agent-streams.js";
import { addMicroscopeMetrics } from "./metrics.js";
import { acquisitionRoutes } from "./routes/acquisition-routes.js";
import { agentRoutes } from "./routes/agent-routes.js";
import { consoleRoutes } from "./routes/console-routes.js";
import { debugRoutes } from "./routes/debug-routes.js";
import { frontendRoutes } from "./routes/frontend-routes.js";
import { insightRoutes } from "./routes/insight-routes.js";
import { instructionRoutes } from "./routes/instruction-routes.js";
import { itemRoutes } from "./routes/item-routes.js";
import { modelRoutes } from "./routes/model-routes.js";
import { pictureRoutes } from "./routes/picture-routes.js";
import { predictionRoutes } from "./routes/prediction-routes.js";
import { resultRoutes } from "./routes/result-routes.js";
import { addScopeChecks } from "./routes/scope.js";
import { sessionRoutes } from "./routes/session-routes.js";
import { squareRoutes } from "./routes/square-routes.js";
import type { MicroscopeServices } from "./services.js";
import { MICROSCOPE_SETTINGS, type MicroscopeSettings, readMicroscopeSettings } from "./settings.js";
import { startDispatcher } from "./workers/dispatcher.js";
import { startUnparking } from "./workers/unparking.js";

const SWEEP_MS = 2000;

export const area: Area<MicroscopeSettings> = {
  name: "microscopes",
  roles: ["dispatcher", "steering"],
  optionalRoles: { rabbitmq: "AMQP_URL" },
  aggregates: [
    agentAggregate,
    sessionAggregate,
    parkingAggregate,
    acquisitionAggregate,
    directoryAggregate,
    agentLogAggregate,
    modelsAggregate,
  ],
  projections: [microscopesProjection],
  blobUses: [{ projection: microscopesProjection, table: "item_pictures", kind: acquisitionAggregate.kind }],
  blobNames: [pictureBlobs],
  restoreSteps: [pauseRestoredSessions],
  publicKinds: [sessionAggregate.kind, agentLogAggregate.kind],
  settings: MICROSCOPE_SETTINGS,
  readSettings: readMicroscopeSettings,

  async start(context, settings) {
    const { rabbitmq, maxAgentSeries } = settings;
    const { roles, keep, health, limits } = context;
    const services = await openServices(context, settings);
    // Before the roles that write, so that a first start publishes all that they do.
    if (rabbitmq && roles.includes("rabbitmq")) {
      const { startBridge } = await import("./rabbitmq/bridge.js");
      health.set("event_broker", keep(await startBridge(services, rabbitmq, limits)).health);
    }
    if (roles.includes("steering")) keep(startUnparking(services));
    if (roles.includes("dispatcher")) {
      const dispatcher = keep(await startDispatcher({ ...services, maxAgentSeries }));
      // The connections of the last run are gone with it. Until the log says so, instructions would be sent into them.
      if (context.ownsLog) await within(SWEEP_MS, dispatcher.sweep(), () => new Error("late")).catch(() => {});
    }
    addScopeChecks(services);
    context.attention.set(area.name, (query) => listAttention(services, query));
    const agentStreams = keep(createAgentStreams(services));
    return {
      routes: [
        sessionRoutes(services),
        squareRoutes(services),
        instructionRoutes(services),
        resultRoutes(services),
        agentRoutes(services, agentStreams),
        insightRoutes(services),
        acquisitionRoutes(services),
        itemRoutes(services),
        pictureRoutes(services),
        frontendRoutes(services),
        predictionRoutes(services),
        modelRoutes(services),
        debugRoutes(services),
        consoleRoutes(services),
      ],
    };
  },
};

async function openServices(
  context: AreaContext,
  { defaultPolicy, patience }: MicroscopeSettings,
): Promise<MicroscopeServices> {
  const { store, readModels } = context;
  const { entities } = store;
  const metrics = addMicroscopeMetrics(context.metrics);
  const sessions = createSessions(entities, defaultPolicy);
  const read: MicroscopeServices["read"] = (query, past) => readModels.read(microscopesProjection, query, past);
  return {
    ...context,
    patience,
    metrics,
    sessions,
    instructions: createInstructions(store, sessions),
    intake: createIntake(store, sessions, (scope, uuid) =>
      read((database) => coversAcquisition(database, scope, uuid)),
    ),
    results: createResults({ entities, sessions, route: createRouter(store, sessions), metrics }),
    heartbeats: await openHeartbeats(store, context.uptime),
    read,
  };
}
