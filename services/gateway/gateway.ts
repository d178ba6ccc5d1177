import type { Principal } from "#domain/access/roles.js";
import type { Limits } from "#infra/input/limits.js";
import { createHub } from "#infra/sse/hub.js";
import type { Tracing } from "#infra/telemetry/tracing.js";
import { microscopesProjection } from "#projections/microscopes/projection.js";
import { createIdentify } from "../access/identify.js";
import { addAccessRoutes } from "../access/key-routes.js";
import { type OidcSettings, startOidc } from "../access/oidc.js";
import { createTokens } from "../access/tokens.js";
import type { AddRoutes } from "../area/area.js";
import { addLogRoutes } from "../audit/routes/log-routes.js";
import type { Core } from "../commands/core.js";
import type { Availability } from "../detection/model/keeper.js";
import { createAgentStreams } from "../microscopes/routes/agent-streams.js";
import { addMicroscopeRoutes } from "../microscopes/routes/routes.js";
import type { MicroscopeServices } from "../microscopes/routes/services.js";
import type { ReadModels } from "../projector/read-models.js";
import { createHealthCheck, obstacleToCommands, type Watched } from "../server/health.js";
import { addPlatformRoutes } from "../server/platform-routes.js";
import { createApp } from "./app.js";
import { createStreams } from "./http/streams.js";
import { listen } from "./listen.js";

const CUT_OFF_CHECK_MS = 250;

export interface GatewaySettings {
  host: string;
  port: number;
  /** Without `gateway` among them, the process answers only about itself: health, status and metrics. */
  roles: readonly string[];
  limits: Limits;
  corsOrigins: readonly string[];
  heartbeatMs: number;
  oidc?: OidcSettings;
}

export interface Gateway {
  url: string;
  stop(): Promise<void>;
}

/** What the rest of the server brings to the gateway. */
export interface GatewayParts {
  readModels: ReadModels;
  watched: Watched;
  areas: AddRoutes[];
  tracing?: Tracing;
  availability(): Availability;
  /** Who holds a token from `POST /login`, if it is one. */
  loginHolderOf(token: string): Promise<Principal | undefined>;
}

export async function startGateway(core: Core, settings: GatewaySettings, parts: GatewayParts): Promise<Gateway> {
  const { readModels, watched, areas, availability, loginHolderOf } = parts;
  const { store, keys, vault, logger, metrics } = core;
  const { roles, limits, corsOrigins, heartbeatMs } = settings;
  const { log } = store;
  const tokens = createTokens({ vault, keys });
  const hub = createHub({ log, metrics, heartbeatMs });
  const streams = createStreams({ log, hub, keys });
  const agentStreams = createAgentStreams(core);
  const isGateway = roles.includes("gateway");
  const oidc = settings.oidc && startOidc(settings.oidc, logger);
  const identify = createIdentify({ keys, tokens, oidc, loginHolderOf });
  const app = createApp({ identify, limits, corsOrigins, logger, metrics, tracing: parts.tracing });

  if (isGateway) {
    const microscopes: MicroscopeServices = {
      ...core,
      streams,
      agentStreams,
      limits,
      read: (query) => readModels.read(microscopesProjection, query),
    };
    addMicroscopeRoutes(app, microscopes);
    for (const addRoutes of areas) addRoutes(app, { hub, streams });
    addLogRoutes(app, { log, hub, streams, limits });
    addAccessRoutes(app, { keys, tokens, limits });
  }
  addPlatformRoutes(app, {
    obstacleToCommands: () => obstacleToCommands(store),
    checkHealth: createHealthCheck({
      log,
      readModels,
      availability,
      watched: { ...watched, ...(oidc && { oidc_issuer: oidc.health }) },
    }),
    metrics,
    limits,
    roles,
    features: {
      microscopes: isGateway,
      flights: isGateway,
      maps: isGateway,
      detection: isGateway,
      fleet: isGateway,
      rabbitmq: roles.includes("rabbitmq"),
      oidc: oidc !== undefined,
    },
  });

  const listener = await listen(app, settings).catch(async (error: unknown) => {
    hub.stop();
    await Promise.all([agentStreams.stop(), oidc?.stop()]);
    throw error;
  });
  // Its heartbeats would otherwise keep clients here, while another gateway has news for them.
  const watch = setInterval(() => {
    if (store.broker.isCutOff) hub.endAll("This gateway cannot reach the event log.");
  }, CUT_OFF_CHECK_MS);
  return {
    url: listener.url,
    async stop() {
      clearInterval(watch);
      const closed = listener.close();
      hub.stop();
      await closed;
      await Promise.all([agentStreams.stop(), oidc?.stop()]);
    },
  };
}
