import { openBlobs } from "#infra/blobs/settings.js";
import { writePrivately } from "#infra/process/files.js";
import { counted, show } from "#infra/process/output.js";
import { stopSignal } from "#infra/process/signals.js";
import { idOfSecretKey, keysFrom } from "#infra/secrets/sealing.js";
import type { DataFolder } from "#infra/settings/data-folder.js";
import { createLogger } from "#infra/telemetry/logger.js";
import { type Contents, DamagedBackup, readBackup } from "../../../audit/backup/backup-file.js";
import { fillEmptyFolder } from "../../../audit/backup/empty-folder.js";
import { sealOf } from "../../../audit/backup/format.js";
import { type Refilled, refillFrom } from "../../../audit/backup/refill.js";
import { startUnsyncedNats } from "../../../audit/backup/unsynced-nats.js";
import { signerFrom } from "../../../audit/checkpoint.js";
import { AGGREGATES, AREAS } from "../../../server/areas.js";
import { readSettings, type Settings } from "../../../server/settings.js";
import { describeFault } from "../blobs.js";

export interface RestoreFlags {
  dataDir?: string;
  json?: boolean;
}

export async function restore(file: string, flags: RestoreFlags): Promise<void> {
  const settings = readSettings({ dataDir: flags.dataDir }, process.env);
  const { manifest, summary, reports, damagedBlobs } = await fillEmptyFolder(settings.folder, async (draft) => {
    const contents = await readBackup(file, "Checked");
    checkSecretKey(contents, settings);
    return { ...contents, ...(await fill(file, contents, draft, settings)) };
  });
  const folder = settings.folder.path;
  const answer = {
    data_dir: folder,
    log_id: manifest.log_id,
    ...summary,
    ...Object.fromEntries(reports.map(({ step, entityIds }) => [step.reportedAs, entityIds])),
    damaged_blobs: damagedBlobs,
  };
  show(answer, flags, () => [
    `Restored ${counted(summary.position, "commit")} and ${counted(summary.blobs - damagedBlobs.length, "blob")} of log ${manifest.log_id}, as of ${summary.time}.`,
    ...damagedBlobs.map((sha256) => `Left out blob ${sha256}, which was already damaged when the backup was taken.`),
    ...(summary.faulty_blobs ?? []).map(describeFault),
    ...reports.flatMap(({ step, entityIds }) => entityIds.map(step.describe)),
    ...(manifest.secret_key ? [] : ["The server needs the same FIELDCAST_SECRET_KEY."]),
    ...(manifest.admin_key
      ? []
      : ["The backup holds no admin key. Unless FIELDCAST_ADMIN_KEY is set, the first start makes a new one."]),
    `Start it with: fieldcast serve --data-dir ${folder}`,
  ]);
}

/** A key from the environment comes first, since the server would use it, and since nobody who edits the file has it. */
function checkSecretKey({ manifest, digest, seal }: Contents, { secretKey: given, previousSecretKey }: Settings): void {
  const fits = (key: string | undefined): boolean =>
    key !== undefined &&
    (manifest.secret_key_id
      ? idOfSecretKey(key) === manifest.secret_key_id
      : signerFrom(keysFrom(key)).publicKey === manifest.public_key);
  const secretKey = given ? [given, previousSecretKey].find(fits) : manifest.secret_key;
  if (!secretKey) {
    throw new Error(
      given
        ? "FIELDCAST_SECRET_KEY is not the key of the server that this backup was taken from. If that key has been replaced since, give it as FIELDCAST_PREVIOUS_SECRET_KEY."
        : "This backup holds no secret key. Set FIELDCAST_SECRET_KEY to that of the server it was taken from.",
    );
  }
  if (sealOf(digest, keysFrom(secretKey)) !== seal)
    throw new DamagedBackup("was changed: its seal was not made with the server's key");
}

async function fill(file: string, contents: Contents, draft: DataFolder, settings: Settings): Promise<Refilled> {
  const { secret_key, admin_key } = contents.manifest;
  if (secret_key) writePrivately(draft.secretKey, `${secret_key}\n`);
  if (admin_key) writePrivately(draft.adminKey, `${admin_key}\n`);
  const logger = await createLogger("warn");
  const target = {
    aggregates: AGGREGATES,
    steps: AREAS.flatMap(({ restoreSteps = [] }) => restoreSteps),
    replicas: settings.replicas,
    natsFiles: settings.natsFiles,
    blobs: await openBlobs(settings.blobs, draft.path),
    logger,
    stopped: stopSignal(),
  };
  if (settings.natsUrl) return refillFrom(file, contents, { ...target, natsUrl: settings.natsUrl });
  const nats = await startUnsyncedNats(draft.nats, logger);
  return refillFrom(file, contents, { ...target, natsUrl: nats.url }).finally(nats.stop);
}
