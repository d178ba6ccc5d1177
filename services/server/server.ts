import { mkdirSync, rmSync } from "node:fs";
import { openBlobs } from "#infra/blobs/settings.js";
import { type EmbeddedOptions, startNats } from "#infra/embedded/nats.js";
import { startPostgres } from "#infra/embedded/postgres.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import { watchClockSteps } from "#infra/process/clock-steps.js";
import { tuneCollector } from "#infra/process/collector.js";
import { requireSpace } from "#infra/process/disk.js";
import { messageOf } from "#infra/process/errors.js";
import { writePrivately } from "#infra/process/files.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import { type Disk, diskOf } from "#infra/process/reserve.js";
import { startUptime } from "#infra/process/uptime.js";
import { within } from "#infra/process/waiting.js";
import type { Worker } from "#infra/process/worker.js";
import { keptSecret } from "#infra/secrets/kept-secret.js";
import { startRotation } from "#infra/secrets/rotation.js";
import { openVault } from "#infra/secrets/vault.js";
import { createHub } from "#infra/sse/hub.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { startAccess } from "../access/start.js";
import { startAreas } from "../area/start.js";
import { refuseIfHalted } from "../audit/halted-routes.js";
import { startAudit } from "../audit/start.js";
import { reportBlobFaults } from "../blobs/faults.js";
import { area as detection } from "../detection/area.js";
import type { Routes, ScopeChecks } from "../gateway/context.js";
import { startGateway } from "../gateway/gateway.js";
import type { HealthChecks } from "../gateway/health.js";
import { createStreams } from "../gateway/http/streams.js";
import type { AttentionSources } from "../notifications/attention.js";
import { openNotifications } from "../notifications/start.js";
import { startReadSide } from "../projector/start.js";
import { AGGREGATES, AREAS } from "./areas.js";
import { serverAttention } from "./attention.js";
import { createDiskCheck, describeIfFull } from "./disks.js";
import { createHealthCheck, obstacleToCommands } from "./health.js";
import { keepCurrent, type Run } from "./reopening.js";
import { changeStreamRoute } from "./routes/change-stream.js";
import { consoleFileRoutes } from "./routes/console-files.js";
import { addPlatformRoutes } from "./routes/platform-routes.js";
import { secretKeysOf } from "./secret-keys.js";
import type { Settings } from "./settings.js";

/** A part that waits for an engine which is away must not keep the others from stopping. */
const STOP_PART_MS = 12_000;
/** Every process that serves the routes answers here. */
const ANY_GATEWAY = "gateway";

export interface Server extends Worker {
  url: string;
  adminKey: string;
  /** The admin key was made by this start. */
  isKeyNew: boolean;
}

class NatsMustRestart extends Error {}

export async function startServer(settings: Settings, logger: Logger): Promise<Server> {
  tuneCollector();
  // Only a start that finds the log of an earlier release is repeated.
  const first = await startRun(settings, logger).catch((error: unknown) =>
    error instanceof NatsMustRestart ? startRun(settings, logger) : Promise.reject(error),
  );
  const port = Number(new URL(first.url).port || settings.port);
  return { ...first, ...keepCurrent(first, () => startRun({ ...settings, port }, logger), logger) };
}

/** Starts the parts in the order in which they need each other, and stops them in reverse, also when one fails to start. */
async function startRun(settings: Settings, logger: Logger): Promise<Server & Run> {
  const started: Worker[] = [];
  const keep = <Part extends Worker>(part: Part): Part => {
    started.push(part);
    return part;
  };
  const stop = async (): Promise<void> => {
    for (const part of started.splice(0).reverse()) {
      await within(STOP_PART_MS, part.stop(), () => new Error("it took too long")).catch((error: unknown) =>
        logger.warn({ err: error }, "A part of the server did not stop cleanly"),
      );
    }
  };
  try {
    return { ...(await startParts(settings, logger, keep)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

type Keep = <Part extends Worker>(part: Part) => Part;

async function startParts(settings: Settings, logger: Logger, keep: Keep): Promise<Omit<Server & Run, "stop">> {
  const { folder, roles, replicas, limits } = settings;
  keep(await claim(folder.path, logger));
  requireSpace([folder.path, 0]);
  const metrics = createMetrics();
  keep(watchClockSteps({ logger, metrics }));
  if (settings.tracingProblem) logger.warn(`No spans are sent. ${settings.tracingProblem}`);
  const tracing = settings.sendsSpans ? keep((await import("#infra/telemetry/otlp.js")).startOtlp(logger)) : undefined;
  const engine = (name: "nats" | "postgres"): EmbeddedOptions => {
    metrics.engineRestarts.inc({ engine: name }, 0);
    return { folder: folder[name], logger, onRestart: () => metrics.engineRestarts.inc({ engine: name }) };
  };
  const starting = [
    settings.natsUrl ? undefined : startNats(engine("nats")).then(keep),
    settings.databaseUrl ? undefined : startPostgres(engine("postgres")).then(keep),
  ] as const;
  // If one fails, the other must have started before it can be stopped.
  await Promise.allSettled(starting);
  const [nats, postgres] = await Promise.all(starting);

  const diskAt = (path: string): Disk => diskOf(path, settings.diskReserveBytes);
  const disks = {
    files: diskAt(folder.path),
    log: nats && diskAt(folder.nats),
    database: postgres && diskAt(folder.postgres),
  };
  const address = {
    url: settings.natsUrl ?? nats?.url ?? "",
    files: settings.natsFiles,
    replicas,
    markFile: folder.logMark,
  };
  const store = keep(
    await openEventStore({
      ...address,
      aggregates: AGGREGATES,
      embedded: nats,
      disk: disks.log,
      indexCache: { folder: folder.index, disk: disks.files },
      logger,
      metrics,
      tracing,
    }),
  );
  if (store.isCompressionNew && nats) throw new NatsMustRestart();
  if (store.isCompressionNew) logger.warn("The log is compressed from each NATS node's next restart on.");
  const admin = settings.adminKey ? { secret: settings.adminKey, isNew: false } : keptSecret(folder.adminKey);
  const secretKeys = secretKeysOf(settings);
  const { log, broker } = store;
  const vault = await openVault(await store.durableBucket("secrets"), secretKeys);
  const rotation = keep(await startRotation({ broker, vault, keys: secretKeys, isAlone: nats !== undefined, logger }));
  const hub = createHub({ log, metrics, heartbeatMs: settings.heartbeatMs });
  keep({ stop: async () => hub.stop() });
  void log.guard.halted.then(hub.endAll);
  const health: HealthChecks = new Map([["entities", store.unreadable.health]]);
  const checkDisk = createDiskCheck(disks, log.storageFault, metrics);
  health.set("disk", checkDisk);
  if (rotation.health) health.set("secret_key", rotation.health);
  const scopeChecks: ScopeChecks = new Map();
  const core = { store, vault, hub, health, scopeChecks, logger, metrics, limits, roles, keep };

  const readSide = await startReadSide({
    ...core,
    projections: AREAS.flatMap(({ projections }) => projections),
    databaseUrl: settings.databaseUrl ?? postgres?.url ?? "",
    databaseDisk: disks.database,
  });
  await readSide.checkLog();
  const access = await startAccess({ ...core, adminKey: admin.secret }, settings.access);
  const hasGateway = async (): Promise<boolean> => (await askPeer(broker, ANY_GATEWAY, "")) === true;
  let outagesSeen = broker.outages;
  /** An outage counts even if it has ended since the last call. */
  async function isServing(): Promise<boolean> {
    const wasAway = outagesSeen !== broker.outages;
    outagesSeen = broker.outages;
    const [isHeard, obstacle] = await Promise.all([hasGateway(), obstacleToCommands(store)]);
    return !wasAway && isHeard && !obstacle && checkDisk().status !== "down";
  }
  const context = {
    ...core,
    uptime: keep(startUptime(isServing, () => log.guard.isIdle, logger)),
    readModels: readSide.readModels,
    attention: new Map() as AttentionSources,
    keys: access.keys,
    accounts: access.accounts,
    refusals: access.refusals,
    logQuota: access.logQuota,
    streams: createStreams(log, hub, access.keys.isValid),
    blobs: await openBlobs(settings.blobs, folder.path, {
      disk: disks.files,
      onFault: reportBlobFaults(logger, metrics),
    }),
    blobUses: AREAS.flatMap(({ blobUses = [] }) => blobUses),
    s3: settings.blobs.s3,
    folder: folder.path,
    ownsLog: nats !== undefined,
  };
  const { use, areaRoutes } = await startAreas(context, settings.areas);
  const blobNames = AREAS.flatMap((area) => area.blobNames ?? []);
  const restoreSteps = AREAS.flatMap((area) => area.restoreSteps ?? []);
  const audit = await startAudit({ ...context, restoreSteps, blobNames }, settings.audit);
  const { availability } = await use(detection);

  const checkHealth = createHealthCheck({ ...context, log, availability, checks: health });
  context.attention.set("server", async () =>
    serverAttention(await checkHealth(), availability().errorMessage, await hasGateway()),
  );
  const notifications = await openNotifications(context, settings.notify);

  // Without the role, the process answers only about itself: health, status and metrics.
  const isGateway = roles.includes("gateway");
  const publicKinds = AREAS.flatMap((area) => area.publicKinds ?? []);
  const routes: Routes[] = isGateway
    ? [
        ...areaRoutes,
        ...readSide.routes,
        ...audit.routes,
        ...access.routes,
        notifications.routes,
        consoleFileRoutes(),
        changeStreamRoute(log, context.streams, publicKinds),
      ]
    : [];
  routes.push((app) =>
    addPlatformRoutes(app, {
      ...core,
      obstacleToCommands: async () => describeIfFull(disks.log) ?? obstacleToCommands(store),
      checkHealth,
      features: {
        ...Object.fromEntries(AREAS.map(({ name }) => [name, isGateway])),
        rabbitmq: roles.includes("rabbitmq"),
        oidc: settings.access.oidc !== undefined,
        sso: settings.access.signOn !== undefined,
      },
    }),
  );
  const gateway = keep(
    await startGateway({
      ...settings,
      ...core,
      routes,
      tracing,
      ...access.forGateway,
      identify: refuseIfHalted(log.guard, access.forGateway.identify),
      whyDiskIsFull: () => describeIfFull(disks.log),
      isCutOff: broker.isCluster ? () => broker.isCutOff : undefined,
    }),
  );
  if (isGateway) {
    const stopAnswering = answerPeers(broker, ANY_GATEWAY, () => true);
    keep({ stop: async () => stopAnswering() });
  }
  await notifications.start(gateway.url);
  writePrivately(folder.address, JSON.stringify({ url: gateway.url, disk_reserve_bytes: disks.files.reserveBytes }));
  keep({ stop: async () => rmSync(folder.address, { force: true }) });
  return { url: gateway.url, adminKey: admin.secret, isKeyNew: admin.isNew, outdated: log.guard.mended };
}

async function claim(path: string, logger: Logger): Promise<Worker> {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new Error(`The data folder ${path} cannot be made (${messageOf(error)}). Choose another with --data-dir.`);
  }
  const lock = await lockFolder(path);
  if (!lock)
    throw new Error(`Another Fieldcast server is using ${path}. Stop it, or choose another folder with --data-dir.`);
  if (lock.weakness)
    logger.warn(
      `${lock.weakness}. A server in another container would not be kept out of this folder, and would spoil it.`,
    );
  return { stop: async () => lock.release() };
}
