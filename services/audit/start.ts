import type { Origin } from "#infra/event-log/entities/command.js";
import type { Worker } from "#infra/process/worker.js";
import { repeat } from "#infra/process/worker.js";
import type { Hub } from "#infra/sse/hub.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import { checkBlobs } from "../blobs/faults.js";
import type { Routes } from "../gateway/context.js";
import type { HealthChecks } from "../gateway/health.js";
import type { Streams } from "../gateway/http/streams.js";
import type { AcceptedLoss } from "./accept-loss.js";
import type { RestoreStep } from "./backup/refill.js";
import type { BackupSources } from "./backup/take.js";
import { signerFrom } from "./checkpoint.js";
import { createNotary } from "./notary.js";
import { auditRoutes } from "./routes/audit-routes.js";
import { logRoutes } from "./routes/log-routes.js";
import { createSelfCheck } from "./self-check.js";
import type { AuditSettings } from "./settings.js";

/** Bounds for how long a commit is signed for by nobody, and the memory that hashing takes, which the process is slow to return. */
const SIGN_EVERY_MS = 60_000;
const DAMAGED_BYTES =
  "NATS still keeps the damaged bytes of a lost commit, and after a crash would drop up to 8 MB that follow them. Take a backup, and restore it.";

export interface AuditOptions extends BackupSources {
  hub: Hub;
  streams: Streams;
  health: HealthChecks;
  logger: Logger;
  metrics: Metrics;
  roles: readonly string[];
  restoreSteps: readonly RestoreStep[];
  keep<Part extends Worker>(part: Part): Part;
}

export async function startAudit(context: AuditOptions, { mirror }: AuditSettings): Promise<{ routes: Routes[] }> {
  const { store, roles, keep, health, logger, metrics } = context;
  if (store.log.guard.hasDamagedBytes) health.set("log_files", () => ({ status: "degraded", details: DAMAGED_BYTES }));
  const routes = roles.includes("gateway") ? await startRoutes(context) : [];
  if (mirror && roles.includes("mirror")) {
    const { startMirror } = await import("./mirror/mirror.js");
    health.set("mirror", keep(startMirror({ ...mirror, log: store.log, logger, metrics })).health);
  }
  return { routes };
}

async function startRoutes(context: AuditOptions): Promise<Routes[]> {
  const { store, vault, keep, logger } = context;
  const { log } = store;
  const stopping = new AbortController();
  const shared = { log, logger, stopped: stopping.signal };
  const notary = createNotary({
    ...shared,
    bucket: await store.derivedBucket("audit"),
    signer: signerFrom(vault.lastingKeyFor),
  });
  let rounds = 0;
  keep(
    repeat({ what: "sign a checkpoint", pauseMs: SIGN_EVERY_MS, logger }, async () => {
      // A start has more pressing work.
      if (rounds++ > 0) await notary.sign();
    }),
  );
  keep({ stop: async () => stopping.abort() });
  const selfCheck = createSelfCheck({ ...shared, notary });
  async function* backup(withKeys: boolean): AsyncGenerator<Buffer> {
    yield* (await import("./backup/take.js")).takeBackup(context, withKeys);
  }
  /** Callers share one run, and its answer until the log is opened again. */
  let accepting: Promise<AcceptedLoss> | undefined;
  function acceptLoss(origin: Origin): Promise<AcceptedLoss> {
    accepting ??= import("./accept-loss.js")
      .then((loaded) => loaded.acceptLoss(store, context.restoreSteps, origin, stopping.signal))
      .catch((error: unknown) => {
        accepting = undefined;
        throw error;
      });
    return accepting;
  }
  return [
    logRoutes(log, context.hub, context.streams, context.keys.names),
    auditRoutes({
      log,
      notary,
      selfCheck,
      acceptLoss,
      checkBlobs: () => checkBlobs({ ...context, log }),
      backup,
      logger,
    }),
  ];
}
