import { existsSync } from "node:fs";
import { megabytes } from "#infra/process/disk.js";
import { writeWhole } from "#infra/process/large-files.js";
import { counted, progressLine, show } from "#infra/process/output.js";
import { type Contents, readBackup } from "../../../audit/backup/backup-file.js";
import { connect, type RemoteFlags, serversDisk } from "../../remote.js";
import { describeFault, REPAIR_ADVICE } from "../blobs.js";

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
  // The earlier backup may hold the last good copy of a blob that this one lacks.
  const otherPath = existsSync(file) ? `${file}.incomplete` : undefined;
  const otherPathFor = ({ summary }: Contents): string | undefined => (summary.blob_faults ? otherPath : undefined);
  const contents = await writeWhole(file, chunks(), {
    accept: (unfinished) => readBackup(unfinished, "Checked"),
    otherPathFor,
    serversDisk: serversDisk(flags),
  });
  const { manifest, summary, sizeBytes } = contents;
  const { blob_faults = 0, faulty_blobs = [] } = summary;
  const written = otherPathFor(contents) ?? file;
  if (blob_faults > 0) process.exitCode = 1;
  const held = [manifest.secret_key && "the secret key", manifest.admin_key && "the admin key"].filter(Boolean);
  const answer = {
    file: written,
    log_id: manifest.log_id,
    ...summary,
    size_bytes: sizeBytes,
    holds_secret_key: Boolean(manifest.secret_key),
    holds_admin_key: Boolean(manifest.admin_key),
  };
  show(answer, flags, () => [
    `Wrote ${counted(summary.position, "commit")} and ${counted(summary.blobs, "blob")} to ${written} (${megabytes(sizeBytes)}), as of ${summary.time}.`,
    ...(held.length > 0 ? [`It holds ${held.join(" and ")}. Guard it as you do the server.`] : []),
    ...(manifest.secret_key
      ? []
      : ["A restore needs this server's FIELDCAST_SECRET_KEY, which the file does not hold."]),
    ...faulty_blobs.map(describeFault),
    ...(blob_faults > 0
      ? [
          `INCOMPLETE: it lacks ${counted(blob_faults, "blob")} that the log names. The rest can be restored. ${REPAIR_ADVICE}`,
        ]
      : []),
    ...(written === file ? [] : [`${file} is left as it was.`]),
  ]);
}
