import { Refusal } from "#domain/decision.js";
import type { Limits } from "#infra/input/limits.js";
import { formatTime } from "#infra/input/time.js";
import { VERSION } from "#infra/process/version.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { routes } from "../../gateway/api/handlers.js";
import type { App, RequestContext } from "../../gateway/context.js";
import { headerOf } from "../../gateway/context.js";
import { contractsOf } from "../../gateway/http/contract.js";
import { type OpenApi, openApiOf } from "../../gateway/openapi/openapi.js";
import { REFERENCE_POLICY, referencePage } from "../../gateway/openapi/reference-page.js";
import { type Health, PLATFORM_API } from "./api.js";

const GRADES = { ok: 1, degraded: 0.5, down: 0 };
export interface PlatformOptions {
  checkHealth(): Promise<Health>;
  obstacleToCommands(): Promise<string | undefined>;
  metrics: Metrics;
  limits: Limits;
  roles: readonly string[];
  features: Record<string, boolean>;
}

/** As the browser reached it, unless that is no plain address. */
function originOfPage(c: RequestContext): string {
  const origin = `${headerOf(c, "x-forwarded-proto") === "https" ? "https" : "http"}://${headerOf(c, "host")}`;
  return /^https?:\/\/[\w.:[\]-]+$/.test(origin) ? origin : "http://127.0.0.1:8080";
}

export function addPlatformRoutes(app: App, options: PlatformOptions): void {
  const { checkHealth, obstacleToCommands, metrics, limits, roles, features } = options;
  let document: OpenApi | undefined;
  const openApi = (): OpenApi => {
    document ??= openApiOf(contractsOf(app), limits);
    return document;
  };

  routes(PLATFORM_API, {
    async "GET /health"({ c }) {
      const health = await checkHealth();
      if (health.services.log.status === "down" || health.services.disk?.status === "down") {
        c.status(503);
        c.header("retry-after", "1");
      }
      return health;
    },

    async "GET /ready"() {
      const obstacle = await obstacleToCommands();
      if (obstacle) throw new Refusal("unavailable", obstacle);
      return { status: "ready" };
    },

    "GET /version": () => ({ service: "fieldcast", version: VERSION }),

    "GET /status": () => ({
      status: "ok",
      service: "fieldcast",
      version: VERSION,
      timestamp: formatTime(Date.now()),
      uptime_seconds: Math.round(process.uptime()),
      configuration: {
        roles: [...roles],
        max_json_bytes: limits.jsonBytes,
        max_batch_bytes: limits.batchBytes,
        max_json_depth: limits.jsonDepth,
        max_instruction_bytes: limits.messageBytes,
        max_id_length: limits.idLength,
      },
      endpoints: { health: "/health", status: "/status", metrics: "/metrics", openapi: "/openapi.json", docs: "/docs" },
      features,
    }),

    async "GET /metrics"({ c }) {
      const { projections, ...services } = (await checkHealth()).services;
      for (const [service, { status }] of Object.entries(services))
        metrics.serviceHealth.set({ service }, GRADES[status]);
      // Not by the projector, which would say nothing just when it is stuck or absent.
      for (const [projection, { lag, lag_seconds }] of Object.entries(projections)) {
        if (lag !== null) metrics.projectionLag.set({ projection }, lag);
        if (lag_seconds !== null) metrics.projectionLagSeconds.set({ projection }, lag_seconds);
      }
      return c.text(await metrics.registry.metrics(), 200, { "content-type": metrics.registry.contentType });
    },

    "GET /openapi.json": ({ c }) => c.json(openApi()),
    "GET /docs": ({ c }) =>
      c.html(referencePage(openApi(), originOfPage(c)), 200, { "content-security-policy": REFERENCE_POLICY }),
  })(app, limits);
}
