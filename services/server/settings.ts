import * as v from "valibot";
import { BLOB_SETTINGS, type BlobSettings, readBlobSettings } from "#infra/blobs/settings.js";
import type { NatsFiles } from "#infra/event-log/nats/connecting.js";
import { NATS_FILES, readNatsFiles } from "#infra/event-log/nats/settings.js";
import { type Limits, DEFAULT_LIMITS as USUAL } from "#infra/input/limits.js";
import { messageOf } from "#infra/process/errors.js";
import { DATA_DIR, type DataFolder, dataFolder } from "#infra/settings/data-folder.js";
import {
  createReader,
  listSettings,
  type ReadSettings,
  type SettingValues,
  setting,
  withFlag,
} from "#infra/settings/setting.js";
import { UsageError } from "#infra/settings/usage-error.js";
import { listOf, oneOf, urlsWith, whole } from "#infra/settings/values.js";
import { LOG_LEVELS } from "#infra/telemetry/logger.js";
import { ACCESS_SETTINGS, type AccessSettings, readAccessSettings } from "../access/settings.js";
import type { Area } from "../area/area.js";
import { AUDIT_SETTINGS, type AuditSettings, readAuditSettings } from "../audit/settings.js";
import { NOTIFY_SETTINGS, type NotifySettings, readNotifySettings } from "../notifications/settings.js";
import { AREAS } from "./areas.js";

/** Each with the variable that it needs. */
const OPTIONAL_ROLES: Readonly<Record<string, string>> = Object.assign({}, ...AREAS.map((area) => area.optionalRoles), {
  mirror: AUDIT_SETTINGS.url.variable,
});
export const SERVER_ROLES = [
  "gateway",
  "projector",
  ...AREAS.flatMap(({ roles }) => roles),
  ...Object.keys(OPTIONAL_ROLES),
];

export interface Settings extends SettingValues<typeof SERVER> {
  roles: readonly string[];
  corsOrigins: string[];
  limits: Limits;
  folder: DataFolder;
  natsFiles: NatsFiles;
  blobs: BlobSettings;
  /** What each area's `readSettings` gave. */
  areas: Map<Area, unknown>;
  access: AccessSettings;
  audit: AuditSettings;
  notify: NotifySettings;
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
const DatabaseUrl = v.pipe(
  v.string(),
  v.regex(/^postgres(ql)?:\/\//, "must be a URL such as postgres://user:password@host:5432/database"),
);
const Host = v.pipe(v.string(), v.minLength(1));

const roleNames = SERVER_ROLES.map((role) => (OPTIONAL_ROLES[role] ? `${role} (with ${OPTIONAL_ROLES[role]})` : role));
const ROLES = withFlag(
  "--roles <list>",
  setting("FIELDCAST_ROLES", listOf(v.picklist([...SERVER_ROLES, "all"])), `any of ${roleNames.join(", ")}`, "all"),
);
const SERVER = {
  port: withFlag("--port <port>", setting("FIELDCAST_PORT", whole(0, 65_535), "0 takes a free port", 8080)),
  host: withFlag("--host <address>", setting("FIELDCAST_HOST", Host, "the address to listen on", "127.0.0.1")),
  adminKey: setting("FIELDCAST_ADMIN_KEY", Secret, "the admin's key; made on the first start if unset"),
  secretKey: setting("FIELDCAST_SECRET_KEY", Secret, "encrypts the stored secrets; made on the first start if unset"),
  previousSecretKey: setting(
    "FIELDCAST_PREVIOUS_SECRET_KEY",
    Secret,
    "the secret key that FIELDCAST_SECRET_KEY replaces",
  ),
  natsUrl: setting("NATS_URL", NatsUrl, "a NATS to use in place of the embedded one"),
  databaseUrl: setting("DATABASE_URL", DatabaseUrl, "a Postgres to use in place of the embedded one"),
  replicas: setting("FIELDCAST_REPLICAS", whole(1, 5), "copies of a new log on a NATS cluster", 1),
  diskReserveBytes: setting(
    "FIELDCAST_DISK_RESERVE_BYTES",
    whole(0, 2 ** 40),
    "free space that only the event log may use; a tenth of the disk by default, up to 1 GiB",
  ),
  corsOrigins: setting("FIELDCAST_CORS_ORIGINS", listOf(Origin), "origins that browsers may call from, or *"),
  logLevel: setting("FIELDCAST_LOG_LEVEL", oneOf(LOG_LEVELS), `one of ${LOG_LEVELS.join(", ")}`, "info"),
  heartbeatMs: setting("FIELDCAST_HEARTBEAT_MS", whole(10, 15_000), "the longest silence on a stream", 15_000),
};
const LIMITS = {
  jsonBytes: setting("FIELDCAST_MAX_JSON_BYTES", whole(1024, 2 ** 28), "the largest JSON body", USUAL.jsonBytes),
  batchBytes: setting("FIELDCAST_MAX_BATCH_BYTES", whole(1024, 2 ** 28), "the largest JSON batch", USUAL.batchBytes),
  jsonDepth: setting("FIELDCAST_MAX_JSON_DEPTH", whole(8, 512), "the deepest nesting of JSON", USUAL.jsonDepth),
  // An instruction must fit in one JetStream message of 1 MiB, with the events around it.
  messageBytes: setting(
    "FIELDCAST_MAX_INSTRUCTION_BYTES",
    whole(1024, 768 * 1024),
    "the largest instruction, acknowledgement or message",
    USUAL.messageBytes,
  ),
  // An id of this many characters, percent-encoded, still fits in a NATS subject.
  idLength: setting("FIELDCAST_MAX_ID_LENGTH", whole(36, 400), "the longest id", USUAL.idLength),
};
const TRACING = {
  all: setting("OTEL_EXPORTER_OTLP_ENDPOINT", Collector, "an OpenTelemetry collector to send spans to"),
  traces: setting("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", Collector, "the full URL for spans, in place of that"),
};

/** Every setting of the server, its areas' included. */
export const SERVER_SETTINGS = [
  {
    SERVER,
    DATA_DIR,
    ROLES,
    NATS_FILES,
    LIMITS,
    TRACING,
    BLOB_SETTINGS,
    ACCESS_SETTINGS,
    AUDIT_SETTINGS,
    NOTIFY_SETTINGS,
  },
  ...AREAS.map((area) => area.settings),
].flatMap(listSettings);

/** These are often set for a whole host, with other programs in mind, so a wrong value does not stop the start. */
function readTracing(read: ReadSettings): Pick<Settings, "sendsSpans" | "tracingProblem"> {
  try {
    return { sendsSpans: (read(TRACING.traces) ?? read(TRACING.all)) !== undefined };
  } catch (error) {
    return { sendsSpans: false, tracingProblem: messageOf(error) };
  }
}

export function readSettings(flags: { dataDir?: string }, env: NodeJS.ProcessEnv): Settings {
  const read = createReader(env, flags);
  const roles = read(ROLES);
  const isPossible = (role: string): boolean => !OPTIONAL_ROLES[role] || Boolean(env[OPTIONAL_ROLES[role]]?.trim());
  const impossible = roles.find((role) => !isPossible(role));
  if (impossible) throw new UsageError(`The role ${impossible} needs ${OPTIONAL_ROLES[impossible]}.`);
  const [limits, server] = [read(LIMITS), read(SERVER)];
  if (server.replicas > 1 && !server.natsUrl)
    throw new UsageError("FIELDCAST_REPLICAS must be 1 with the embedded NATS; set NATS_URL to a cluster.");
  return {
    ...server,
    roles: roles.includes("all") ? SERVER_ROLES.filter(isPossible) : roles,
    folder: dataFolder(flags.dataDir, env),
    natsFiles: server.natsUrl ? readNatsFiles(read) : {},
    corsOrigins: server.corsOrigins ?? [],
    ...readTracing(read),
    limits,
    blobs: readBlobSettings(read),
    areas: new Map(AREAS.map((area) => [area, area.readSettings(read)])),
    audit: readAuditSettings(read),
    notify: readNotifySettings(read),
    access: readAccessSettings(read, limits),
  };
}
