import type { Command } from "commander";
import { addRemoteCommand } from "../../remote.js";
import { addCommand } from "../../usage.js";
import type { RestoreFlags } from "./restore.js";
import type { BackupFlags } from "./take.js";

export function addBackup(program: Command): void {
  addRemoteCommand(
    program,
    "backup <file>",
    "save the log, the secrets and the blobs of a running server, as of one moment",
    ["backup monday.tar", "backup monday.tar --without-keys --url https://fieldcast.example.org --key KEY"],
  )
    .option("--without-keys", "leave out the secret key and the admin key; a restore then needs FIELDCAST_SECRET_KEY")
    .action(async (file: string, flags: BackupFlags) => (await import("./take.js")).saveBackup(file, flags));

  addCommand(
    program,
    "restore <file>",
    "make an empty data folder that of the server in a backup; with NATS_URL or S3_ENDPOINT, the log or the blobs go there",
    ["restore monday.tar --data-dir /var/lib/fieldcast"],
  )
    .option("--data-dir <folder>", "FIELDCAST_DATA_DIR; .fieldcast by default")
    .action(async (file: string, flags: RestoreFlags) => (await import("./restore.js")).restore(file, flags));
}
