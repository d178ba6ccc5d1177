import { mkdirSync, rmSync } from "node:fs";
import { openBlobs } from "#infra/blobs/settings.js";
import { type EmbeddedOptions, startNats } from "#infra/embedded/nats.js";
import { startPostgres } from "#infra/embedded/postgres.js";
import { openEventStore } from "#infra/event-log/event-store.js";
import type { Stoppable } from "#infra/process/background.js";
import { messageOf } from "#infra/process/errors.js";
import { writePrivately } from "#infra/process/files.js";
import { lockFolder } from "#infra/process/folder-lock.js";
import { within } from "#infra/process/waiting.js";
import { keptSecret } from "#infra/secrets/kept-secret.js";
import type { Logger } from "#infra/telemetry/logger.js";
import { createMetrics } from "#infra/telemetry/metrics.js";
import { startAudit } from "../audit/audit.js";
import { openCore } from "../commands/core.js";
import { startDetection } from "../detection/area.js";
import { startFleet } from "../fleet/area.js";
import { startFlights } from "../flights/area.js";
import { consoleRoutes } from "../gateway/console/routes.js";
import { startGateway } from "../gateway/gateway.js";
import { startMaps } from "../maps/area.js";
import { startDispatcher } from "../microscopes/workers/dispatcher.js";
import { startUnparking } from "../microscopes/workers/unparking.js";
import { startReadSide } from "../projector/start.js";
import { ALL_AGGREGATES, ALL_PROJECTIONS } from "./areas.js";
import type { Watched } from "./health.js";
import type { Settings } from "./settings.js";

const SWEEP_MS = 2000;
/** A part that waits for an engine which is away must not keep the others from stopping. */
const STOP_PART_MS = 12_000;

export interface Server extends Stoppable {
  url: string;
  adminKey: string;
  /** The admin key was made by this start. */
  isKeyNew: boolean;
}

/** Starts the parts in the order in which they need each other, and stops them in reverse, also when one fails to start. */
export async function startServer(settings: Settings, logger: Logger): Promise<Server> {
  const started: Stoppable[] = [];
  const keep = <Part extends Stoppable>(part: Part): Part => {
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

type Keep = <Part extends Stoppable>(part: Part) => Part;

async function startParts(settings: Settings, logger: Logger, keep: Keep): Promise<Omit<Server, "stop">> {
  const { folder, roles, replicas } = settings;
  keep(await claim(folder.path));
  const metrics = createMetrics();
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

  const address = { url: settings.natsUrl ?? nats?.url ?? "", files: settings.natsFiles, replicas };
  const store = keep(
    await openEventStore({ ...address, aggregates: ALL_AGGREGATES, embedded: nats, logger, metrics, tracing }),
  );
  const admin = settings.adminKey ? { secret: settings.adminKey, isNew: false } : keptSecret(folder.adminKey);
  const secretKey = settings.secretKey ?? keptSecret(folder.secretKey).secret;
  const core = await openCore({ store, adminKey: admin.secret, secretKey, logger, metrics });

  const place = { roles, keep, secretKey, folder: folder.path, limits: settings.limits };
  const databaseUrl = settings.databaseUrl ?? postgres?.url ?? "";
  const readSide = startReadSide(core, { ...place, projections: ALL_PROJECTIONS, databaseUrl });
  const { readModels } = readSide;

  const watched: Watched = {};
  // Before the roles that write, so that a first start publishes all that they do.
  if (settings.rabbitmq && roles.includes("rabbitmq")) {
    const { startBridge } = await import("../microscopes/rabbitmq/bridge.js");
    watched.event_broker = keep(await startBridge(core, settings.rabbitmq, settings.limits)).health;
  }
  if (roles.includes("steering")) keep(startUnparking(core));
  if (roles.includes("dispatcher")) {
    const dispatcher = keep(await startDispatcher(core));
    // The connections of the last run are gone with it. Until the log says so, instructions would be sent into them.
    if (nats) await within(SWEEP_MS, dispatcher.sweep(), () => new Error("late")).catch(() => {});
  }
  const blobs = await openBlobs(settings.blobs, folder.path);
  const context = { ...core, ...place, readModels, blobs, s3: settings.blobs.s3 };
  const maps = await startMaps(context, settings.maps);
  const flights = await startFlights(context, settings.flights, maps.tiles);
  const fleet = await startFleet(context, settings.fleet);
  const detection = await startDetection(context, settings.detection, fleet.newestModels);
  const audit = await startAudit(context, settings.audit);
  if (audit.mirrorHealth) watched.mirror = audit.mirrorHealth;
  const areas = [flights, maps, detection, fleet, readSide, audit].map(({ addRoutes }) => addRoutes);
  const gateway = keep(
    await startGateway(core, settings, {
      readModels,
      watched,
      tracing,
      areas: [...areas, consoleRoutes(context)],
      availability: detection.availability,
      loginHolderOf: fleet.holderOf,
    }),
  );
  writePrivately(folder.address, JSON.stringify({ url: gateway.url }));
  keep({ stop: async () => rmSync(folder.address, { force: true }) });
  return { url: gateway.url, adminKey: admin.secret, isKeyNew: admin.isNew };
}

async function claim(path: string): Promise<Stoppable> {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new Error(`The data folder ${path} cannot be made (${messageOf(error)}). Choose another with --data-dir.`);
  }
  const lock = await lockFolder(path);
  if (!lock)
    throw new Error(`Another Fieldcast server is using ${path}. Stop it, or choose another folder with --data-dir.`);
  return { stop: async () => lock.release() };
}
