import { repeat } from "#infra/process/background.js";
import type { AddRoutes, AreaContext } from "../area/area.js";
import type { ServiceHealth } from "../server/health.js";
import { signerFrom } from "./checkpoint.js";
import { createNotary } from "./notary.js";
import { addBackupRoute } from "./routes/backup-route.js";
import { addAuditRoutes } from "./routes/routes.js";
import { createSelfCheck } from "./self-check.js";
import type { AuditSettings } from "./settings.js";

/** Bounds for how long a commit is signed for by nobody, and the memory that hashing takes, which the process is slow to return. */
const SIGN_EVERY_MS = 60_000;

export interface Audit {
  addRoutes: AddRoutes;
  /** Present if this process mirrors the log. Answers from memory. */
  mirrorHealth?(): ServiceHealth;
}

export async function startAudit(context: AreaContext, settings: AuditSettings): Promise<Audit> {
  const { store, roles, keep, logger, metrics } = context;
  const addRoutes = roles.includes("gateway") ? await startRoutes(context) : () => {};
  if (!settings.mirror || !roles.includes("mirror")) return { addRoutes };
  const { startMirror } = await import("./mirror/mirror.js");
  return { addRoutes, mirrorHealth: keep(startMirror({ ...settings.mirror, log: store.log, logger, metrics })).health };
}

async function startRoutes(context: AreaContext): Promise<AddRoutes> {
  const { store, vault, keep, logger } = context;
  const { log } = store;
  const stopping = new AbortController();
  const shared = { log, logger, stopped: stopping.signal };
  const notary = createNotary({
    ...shared,
    bucket: await store.derivedBucket("audit"),
    signer: signerFrom(vault.keyFor),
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
  return (app) => {
    addAuditRoutes(app, { log, notary, selfCheck, logger });
    addBackupRoute(app, {
      logger,
      async *backup({ withKeys }) {
        yield* (await import("./backup/take.js")).takeBackup(context, withKeys);
      },
    });
  };
}
