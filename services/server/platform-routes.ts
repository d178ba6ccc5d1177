import { Refusal } from "#domain/decision.js";
import type { Limits } from "#infra/input/limits.js";
import { formatTime } from "#infra/input/time.js";
import { VERSION } from "#infra/process/version.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { allow, allowAnyone } from "../gateway/allow.js";
import { READERS } from "../gateway/api/route.js";
import type { App } from "../gateway/context.js";
import { contractsOf, describe } from "../gateway/http/contract.js";
import { openApiOf } from "../gateway/openapi/openapi.js";
import { REFERENCE_POLICY, referencePage } from "../gateway/openapi/reference-page.js";
import type { Health } from "./health.js";

const area = "The server";
const GRADES = { ok: 1, degraded: 0.5, down: 0 };
const HEALTH: Health = {
  status: "healthy",
  version: VERSION,
  timestamp: "2026-03-02T09:00:00.000Z",
  services: {
    log: { status: "ok", details: "42 commits" },
    database: { status: "ok", details: "reachable" },
    event_broker: { status: "ok", details: "connected" },
    projections: {
      microscopes: { status: "ok", details: "0 commits behind", lag: 0, lag_seconds: 0, skipped_events: 0 },
    },
  },
  aiAvailability: "None",
  aiModel: null,
  errorMessage: null,
};

export interface PlatformOptions {
  checkHealth(): Promise<Health>;
  obstacleToCommands(): Promise<string | undefined>;
  metrics: Metrics;
  limits: Limits;
  roles: readonly string[];
  features: Record<string, boolean>;
}

export function addPlatformRoutes(app: App, options: PlatformOptions): void {
  const { checkHealth, obstacleToCommands, metrics, limits, roles, features } = options;
  const status = (): object => ({
    status: "ok",
    service: "fieldcast",
    version: VERSION,
    timestamp: formatTime(Date.now()),
    uptime_seconds: Math.round(process.uptime()),
    configuration: {
      roles,
      max_json_bytes: limits.jsonBytes,
      max_batch_bytes: limits.batchBytes,
      max_json_depth: limits.jsonDepth,
      max_instruction_bytes: limits.instructionBytes,
      max_id_length: limits.idLength,
    },
    endpoints: { health: "/health", status: "/status", metrics: "/metrics", openapi: "/openapi.json", docs: "/docs" },
    features,
  });

  app.get(
    "/health",
    describe({
      area,
      summary: "Check the log, the database and the read models",
      details:
        "503 only when the log is unreachable. `event_broker`, `oidc_issuer` and `mirror` appear where they are in use.",
      answer: HEALTH,
    }),
    allowAnyone,
    async (c) => {
      const health = await checkHealth();
      return health.services.log.status === "ok" ? c.json(health) : c.json(health, 503, { "retry-after": "1" });
    },
  );

  app.get(
    "/ready",
    describe({
      area,
      summary: "Ask whether this process can take commands",
      details:
        "For a load balancer. 503 while the log is unreachable or its index is being loaded. Unlike `/health` it never waits for the database.",
      answer: { status: "ready" },
    }),
    allowAnyone,
    async (c) => {
      const obstacle = await obstacleToCommands();
      if (obstacle) throw new Refusal("unavailable", obstacle);
      return c.json({ status: "ready" });
    },
  );

  app.get(
    "/status",
    describe({ area, summary: "Show the version and the limits", answer: status() }),
    allowAnyone,
    (c) => c.json(status()),
  );

  app.get(
    "/metrics",
    describe({
      area,
      summary: "Read the metrics, as Prometheus text",
      contentType: "text/plain",
      answer: "fieldcast_log_position 42\n",
    }),
    allow(...READERS),
    async (c) => {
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
  );

  let document: ReturnType<typeof openApiOf> | undefined;
  const openApi = (): ReturnType<typeof openApiOf> => {
    document ??= openApiOf(contractsOf(app), limits);
    return document;
  };
  app.get(
    "/openapi.json",
    describe({ area, summary: "Get this reference as OpenAPI", answer: { openapi: "3.1.0" } }),
    allowAnyone,
    (c) => c.json(openApi()),
  );
  app.get(
    "/docs",
    describe({ area, summary: "Read this reference", contentType: "text/html", answer: "<!doctype html>" }),
    allowAnyone,
    (c) => c.html(referencePage(openApi()), 200, { "content-security-policy": REFERENCE_POLICY }),
  );
}
