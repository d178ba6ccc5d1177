import type { Aggregate, DomainEvent } from "#domain/aggregate.js";
import type { BlobNames } from "#domain/blob-names.js";
import type { Blobs } from "#infra/blobs/blobs.js";
import type { S3Settings } from "#infra/blobs/s3-backend.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import type { Limits } from "#infra/input/limits.js";
import type { Projection } from "#infra/postgres/projection.js";
import type { Uptime } from "#infra/process/uptime.js";
import type { Worker } from "#infra/process/worker.js";
import type { Vault } from "#infra/secrets/vault.js";
import type { ReadSettings, SettingTable } from "#infra/settings/setting.js";
import type { Hub } from "#infra/sse/hub.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { AccountCommands } from "../access/accounts.js";
import type { Keys } from "../access/keys.js";
import type { LogQuota } from "../access/log-quota.js";
import type { RefusalLog } from "../access/refusal-log.js";
import type { RestoreStep } from "../audit/backup/refill.js";
import type { BlobUse } from "../blobs/blob-uses.js";
import type { Routes, ScopeChecks } from "../gateway/context.js";
import type { HealthChecks } from "../gateway/health.js";
import type { Streams } from "../gateway/http/streams.js";
import type { AttentionSources } from "../notifications/attention.js";
import type { ReadModels } from "../projector/read-models.js";

/** All that an area gives the server. `Offer` is what it gives the areas that come after it. */
export interface Area<Settings = unknown, Offer extends object = object> {
  /** Its folder's name, under which /status lists it. */
  name: string;
  /** The names by which `--roles` chooses its workers. */
  roles: readonly string[];
  /** Roles that exist only where a variable is set, with that variable. */
  optionalRoles?: Readonly<Record<string, string>>;
  aggregates: readonly Aggregate<unknown, DomainEvent>[];
  projections: readonly Projection[];
  /** Where it names blobs. The sweeper deletes none that is named there. */
  blobUses?: readonly BlobUse[];
  /** Which blobs its events name. A backup and `audit verify --blobs` demand each. */
  blobNames?: readonly BlobNames[];
  restoreSteps?: readonly RestoreStep[];
  /** The kinds of entity whose ids every reader may know. Consoles hear of other changes only by their kind. */
  publicKinds?: readonly string[];
  /** Its variables and flags, for `serve --help` and `fieldcast settings`. */
  settings: SettingTable;
  /** Called before anything starts, so that a wrong setting stops the start at once. */
  readSettings(read: ReadSettings): Settings;
  /** Its routes are served only by a process with the role `gateway`. */
  start(context: AreaContext, settings: Settings): Promise<Offer & { routes: Routes[] }>;
}

/** What an area is started with. */
export interface AreaContext {
  store: EventStore;
  readModels: ReadModels;
  blobs: Blobs;
  /** Those of all areas. */
  blobUses: readonly BlobUse[];
  vault: Vault;
  keys: Keys;
  accounts: AccountCommands;
  /** These two are for a bridge that checks keys itself. */
  refusals: RefusalLog;
  logQuota: LogQuota;
  hub: Hub;
  streams: Streams;
  /** An area adds a check here for each outside service that it uses. */
  health: HealthChecks;
  /** An area adds a check here for each parameter of its paths that a limited key may name. */
  scopeChecks: ScopeChecks;
  /** An area adds here, under its name, what needs a person. */
  attention: AttentionSources;
  logger: Logger;
  metrics: Metrics;
  limits: Limits;
  /** For timeouts, in place of the wall clock. */
  uptime: Uptime;
  /** The data folder. Other processes of the same installation have folders of their own. */
  folder: string;
  /** Where blobs lie, if not in the data folder. */
  s3?: S3Settings;
  /** This process's. An area starts only the workers that are among them. */
  roles: readonly string[];
  /** The log is in this process's embedded NATS, so whatever ran on it before has ended. */
  ownsLog: boolean;
  /** Registers a part to stop at shutdown. Parts stop after the gateway, last first. */
  keep<Part extends Worker>(part: Part): Part;
  /** Starts another area if it is not running yet, and returns what it offers. */
  use<Settings, Offer extends object>(area: Area<Settings, Offer>): Promise<Offer>;
}
