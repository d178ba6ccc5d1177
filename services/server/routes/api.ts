import * as v from "valibot";
import { AVAILABILITIES } from "#domain/detection/availability.js";
import { named, Timestamp, Whole } from "#infra/input/answer-schemas.js";
import type { Infer } from "#infra/input/schema.js";
import { ProjectionHealth, ServiceHealth } from "../../gateway/api/health-schemas.js";
import { READERS, route, section } from "../../gateway/api/route.js";

export type Health = Infer<typeof Health>;
const Health = named(
  "Health",
  v.object({
    status: v.picklist(["healthy", "degraded"]),
    version: v.string(),
    timestamp: Timestamp,
    services: v.object({
      log: ServiceHealth,
      entities: v.optional(ServiceHealth),
      log_files: v.optional(ServiceHealth),
      database: ServiceHealth,
      disk: v.optional(ServiceHealth),
      event_broker: v.optional(ServiceHealth),
      oidc_issuer: v.optional(ServiceHealth),
      mirror: v.optional(ServiceHealth),
      notifications: v.optional(ServiceHealth),
      secret_key: v.optional(ServiceHealth),
      projections: v.record(v.string(), ProjectionHealth),
    }),
    aiAvailability: v.picklist(AVAILABILITIES),
    /** The name of the model in service. */
    aiModel: v.nullable(v.string()),
    errorMessage: v.nullable(v.string()),
  }),
);

const Status = v.object({
  status: v.literal("ok"),
  service: v.literal("fieldcast"),
  version: v.string(),
  timestamp: Timestamp,
  uptime_seconds: Whole,
  configuration: v.object({
    roles: v.array(v.string()),
    max_json_bytes: Whole,
    max_batch_bytes: Whole,
    max_json_depth: Whole,
    max_instruction_bytes: Whole,
    max_id_length: Whole,
  }),
  endpoints: v.record(v.string(), v.string()),
  features: v.record(v.string(), v.boolean()),
});

const HEALTH: Health = {
  status: "healthy",
  version: "0.1.0",
  timestamp: "2026-03-02T09:00:00.000Z",
  services: {
    log: { status: "ok", details: "42 commits" },
    database: { status: "ok", details: "reachable" },
    disk: { status: "ok", details: "81920.0 MB free" },
    event_broker: { status: "ok", details: "connected" },
    projections: {
      microscopes: { status: "ok", details: "0 commits behind", lag: 0, lag_seconds: 0, skipped_events: 0 },
    },
  },
  aiAvailability: "None",
  aiModel: null,
  errorMessage: null,
};

const STATUS: Infer<typeof Status> = {
  status: "ok",
  service: "fieldcast",
  version: HEALTH.version,
  timestamp: HEALTH.timestamp,
  uptime_seconds: 3600,
  configuration: {
    roles: ["gateway", "projector"],
    max_json_bytes: 1_048_576,
    max_batch_bytes: 8_388_608,
    max_json_depth: 64,
    max_instruction_bytes: 262_144,
    max_id_length: 200,
  },
  endpoints: { health: "/health", docs: "/docs" },
  features: { microscopes: true, oidc: false },
};

export const PLATFORM_API = section("The server", {
  "GET /health": route(
    {
      summary: "Check the log, the database and the read models",
      details:
        "503 only when the log is unreachable or damaged, or its disk is full. `event_broker`, `oidc_issuer`, `mirror`, `notifications` and `secret_key` appear where they are in use.",
      allow: "anyone",
      status: [200, 503],
      answer: Health,
    },
    { answer: HEALTH },
  ),
  "GET /ready": route(
    {
      summary: "Ask whether this process can take commands",
      details: "For a load balancer. Unlike `/health` it never waits for the database.",
      allow: "anyone",
      answer: v.object({ status: v.literal("ready") }),
      refusals: { 503: "The log is unreachable, its disk is full, or its index is being loaded." },
    },
    { answer: { status: "ready" } },
  ),
  "GET /status": route(
    { summary: "Show the version and the limits", allow: "anyone", answer: Status },
    { answer: STATUS },
  ),
  "GET /version": route(
    { summary: "Show the version", allow: "anyone", answer: v.object({ service: v.string(), version: v.string() }) },
    { answer: { service: STATUS.service, version: STATUS.version } },
  ),
  "GET /metrics": route(
    { summary: "Read the metrics, as Prometheus text", allow: READERS, files: ["text/plain"] },
    { answer: "fieldcast_log_position 42\n" },
  ),
  "GET /openapi.json": route({
    summary: "Get this reference as OpenAPI",
    allow: "anyone",
    files: ["application/json"],
  }),
  "GET /docs": route({ summary: "Read this reference", allow: "anyone", files: ["text/html"] }),
});

const NOT_BUILT = "The console is not built.";
const Changed = v.array(v.string());

export const CONSOLE_FILES_API = section("The console", {
  "GET /": route({
    summary: "Open the console",
    allow: "anyone",
    status: [200, 304],
    files: ["text/html"],
    refusals: { 503: NOT_BUILT },
  }),
  "GET /console/files/:name": route({
    summary: "Get the console's script, style or typeface",
    allow: "anyone",
    status: [200, 304],
    files: ["*/*"],
    refusals: { 404: "There is no such file.", 503: NOT_BUILT },
  }),
});

export const CHANGES_API = section("The console", {
  "GET /console/changes": route(
    {
      summary: "Hear which entities change",
      details:
        "At most four frames a second, each with entities or whole kinds. It has no history and no cursors: after it " +
        "opens, read everything anew. It ends after two minutes.",
      allow: READERS,
      takesLimitedKeys: true,
      frames: { connected: Changed, changed: Changed },
    },
    { frame: { event: "changed", data: ["session/grid-7", "tiles"] } },
  ),
});

export const API = { ...CONSOLE_FILES_API, ...CHANGES_API, ...PLATFORM_API };
