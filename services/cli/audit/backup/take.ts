import { megabytes } from "#infra/process/disk.js";
import { writeWhole } from "#infra/process/large-files.js";
import { counted, progressLine, show } from "#infra/process/output.js";
import { readBackup } from "../../../audit/backup/backup-file.js";
import { connect, type RemoteFlags, serversDisk } from "../../remote.js";

export type BackupFlags = RemoteFlags & { withoutKeys?: boolean };

export async function saveBackup(file: string, flags: BackupFlags): Promise<void> {
  const query = { keys: flags.withoutKeys ? "false" : "true" } as const;
  const progress = progressLine();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let sizeBytes = 0;
    for await (const chunk of connect(flags).download("GET /backup", { query })) {
      sizeBytes += chunk.length;
      progress(`Received ${megabytes(sizeBytes)}`);
      yield chunk;
    }
  }
  const check = (unfinished: string) => readBackup(unfinished, "Checked");
  const { manifest, summary, sizeBytes } = await writeWhole(file, chunks(), check, serversDisk(flags));
  const held = [manifest.secret_key && "the secret key", manifest.admin_key && "the admin key"].filter(Boolean);
  const answer = {
    file,
    log_id: manifest.log_id,
    ...summary,
    size_bytes: sizeBytes,
    holds_secret_key: Boolean(manifest.secret_key),
    holds_admin_key: Boolean(manifest.admin_key),
  };
  show(answer, flags, () => [
    `Wrote ${counted(summary.position, "commit")} and ${counted(summary.blobs, "blob")} to ${file} (${megabytes(sizeBytes)}), as of ${summary.time}.`,
    ...(held.length > 0 ? [`It holds ${held.join(" and ")}. Guard it as you do the server.`] : []),
    ...(manifest.secret_key
      ? []
      : ["A restore needs this server's FIELDCAST_SECRET_KEY, which the file does not hold."]),
  ]);
}
