import * as v from "valibot";
import { type BlobSettings, readBlobSettings } from "#infra/blobs/settings.js";
import type { NatsFiles } from "#infra/event-log/nats/connecting.js";
import { readNatsFiles } from "#infra/event-log/nats/settings.js";
import { DEFAULT_LIMITS, type Limits } from "#infra/input/limits.js";
import type { Schema } from "#infra/input/schema.js";
import { messageOf } from "#infra/process/errors.js";
import { type DataFolder, dataFolder } from "#infra/settings/data-folder.js";
import { checkSetting, UsageError } from "#infra/settings/usage-error.js";
import { listOf, type ReadSetting, urlsWith, whole } from "#infra/settings/values.js";
import { LOG_LEVELS, type LogLevel } from "#infra/telemetry/logger.js";
import { type AccessSettings, readAccessSettings } from "../access/settings.js";
import type { Area } from "../area/area.js";
import { type AuditSettings, readAuditSettings } from "../audit/settings.js";
import { AREAS } from "./areas.js";

/** Each with the variable that it needs. */
const OPTIONAL_ROLES: Readonly<Record<string, string>> = Object.assign({}, ...AREAS.map((area) => area.optionalRoles), {
  mirror: "ESDB_URL",
});
export const SERVER_ROLES = [
  "gateway",
  "projector",
  ...AREAS.flatMap(({ roles }) => roles),
  ...Object.keys(OPTIONAL_ROLES),
];

export interface ServeFlags {
  port?: string;
  host?: string;
  dataDir?: string;
  roles?: string;
}

export interface Settings {
  host: string;
  port: number;
  limits: Limits;
  corsOrigins: readonly string[];
  folder: DataFolder;
  adminKey?: string;
  secretKey?: string;
  natsUrl?: string;
  natsFiles: NatsFiles;
  databaseUrl?: string;
  blobs: BlobSettings;
  /** What each area's `readSettings` gave. */
  areas: Map<Area, unknown>;
  roles: readonly string[];
  heartbeatMs: number;
  access: AccessSettings;
  audit: AuditSettings;
  replicas: number;
  logLevel: LogLevel;
  sendsSpans: boolean;
  /** Why it sends none though a collector is named. */
  tracingProblem?: string;
}

const Secret = v.pipe(
  v.string(),
  v.check((text) => /^[!-~]{32,512}$/.test(text), "must be 32 to 512 characters of ASCII, with no spaces"),
);
const Origin = v.pipe(
  v.string(),
  v.check(
    (text) => text === "*" || (URL.canParse(text) && /^https?:/i.test(text) && new URL(text).pathname === "/"),
    "must be * or an origin such as https://console.example.org",
  ),
  v.transform((text) => (text === "*" ? text : new URL(text).origin)),
);
const NatsUrl = urlsWith(["nats:", "tls:"], "nats://user:password@host:4222, or several with commas", (text) =>
  text.split(","),
);
const Collector = urlsWith(["http:", "https:"], "http://collector:4318");

/** These are often set for a whole host, with other programs in mind, so a value that is of no use stops nothing. */
function readTracing(read: ReadSetting): Pick<Settings, "sendsSpans" | "tracingProblem"> {
  try {
    const url = read("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", Collector) ?? read("OTEL_EXPORTER_OTLP_ENDPOINT", Collector);
    return { sendsSpans: url !== undefined };
  } catch (error) {
    return { sendsSpans: false, tracingProblem: messageOf(error) };
  }
}
const DatabaseUrl = v.pipe(
  v.string(),
  v.regex(/^postgres(ql)?:\/\//, "must be a URL such as postgres://user:password@host:5432/database"),
);

/** A flag comes before its variable, and an empty variable counts as unset. */
export function readSettings(flags: ServeFlags, env: NodeJS.ProcessEnv): Settings {
  function read<Value>(variable: string, schema: Schema<Value>, flag?: "port" | "host" | "roles"): Value | undefined {
    if (flag && flags[flag] !== undefined) return checkSetting(schema, flags[flag], `--${flag}`);
    const value = env[variable]?.trim();
    return value ? checkSetting(schema, value, variable) : undefined;
  }
  const natsUrl = read("NATS_URL", NatsUrl);
  const oneUnlessOutside = v.check(
    (count: number) => count === 1 || natsUrl !== undefined,
    "must be 1 with the embedded NATS; set NATS_URL to a cluster",
  );
  const roles = read("FIELDCAST_ROLES", listOf(v.picklist([...SERVER_ROLES, "all"])), "roles");
  const isPossible = (role: string): boolean => !OPTIONAL_ROLES[role] || Boolean(env[OPTIONAL_ROLES[role]]?.trim());
  const impossible = roles?.find((role) => !isPossible(role));
  if (impossible) throw new UsageError(`The role ${impossible} needs ${OPTIONAL_ROLES[impossible]}.`);
  const limits = {
    jsonBytes: read("FIELDCAST_MAX_JSON_BYTES", whole(1024, 2 ** 28)) ?? DEFAULT_LIMITS.jsonBytes,
    batchBytes: read("FIELDCAST_MAX_BATCH_BYTES", whole(1024, 2 ** 28)) ?? DEFAULT_LIMITS.batchBytes,
    jsonDepth: read("FIELDCAST_MAX_JSON_DEPTH", whole(8, 512)) ?? DEFAULT_LIMITS.jsonDepth,
    // An instruction must fit in one JetStream message of 1 MiB, with the events around it.
    instructionBytes:
      read("FIELDCAST_MAX_INSTRUCTION_BYTES", whole(1024, 768 * 1024)) ?? DEFAULT_LIMITS.instructionBytes,
    // An id of this many characters, percent-encoded, still fits in a NATS subject.
    idLength: read("FIELDCAST_MAX_ID_LENGTH", whole(36, 400)) ?? DEFAULT_LIMITS.idLength,
  };
  return {
    port: read("FIELDCAST_PORT", whole(0, 65_535), "port") ?? 8080,
    host: read("FIELDCAST_HOST", v.pipe(v.string(), v.minLength(1)), "host") ?? "127.0.0.1",
    roles: !roles || roles.includes("all") ? SERVER_ROLES.filter(isPossible) : roles,
    folder: dataFolder(flags.dataDir, env),
    adminKey: read("FIELDCAST_ADMIN_KEY", Secret),
    secretKey: read("FIELDCAST_SECRET_KEY", Secret),
    natsUrl,
    natsFiles: natsUrl ? readNatsFiles(read) : {},
    databaseUrl: read("DATABASE_URL", DatabaseUrl),
    replicas: read("FIELDCAST_REPLICAS", v.pipe(whole(1, 5), oneUnlessOutside)) ?? 1,
    corsOrigins: read("FIELDCAST_CORS_ORIGINS", listOf(Origin)) ?? [],
    logLevel: read("FIELDCAST_LOG_LEVEL", v.pipe(v.string(), v.toLowerCase(), v.picklist(LOG_LEVELS))) ?? "info",
    heartbeatMs: read("FIELDCAST_HEARTBEAT_MS", whole(10, 15_000)) ?? 15_000,
    ...readTracing(read),
    limits,
    blobs: readBlobSettings(read),
    areas: new Map(AREAS.map((area) => [area, area.readSettings(read)])),
    audit: readAuditSettings(read),
    access: readAccessSettings(read, limits),
  };
}
