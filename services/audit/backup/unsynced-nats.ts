import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdir, open, readdir } from "node:fs/promises";
import { join } from "node:path";
import { findNatsServer } from "#infra/embedded/nats-program.js";
import { OWN_GROUP, supervise } from "#infra/embedded/supervisor.js";
import { writePrivately } from "#infra/process/files.js";
import { freePort } from "#infra/process/ports.js";
import type { Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";

/**
 * A NATS on the embedded server's kind of folder, which syncs once, when it stops. The embedded server syncs each
 * message, which would make a restore take as long as the log took to write.
 */
export async function startUnsyncedNats(folder: string, logger: Logger): Promise<Worker & { url: string }> {
  const program = findNatsServer(join(folder, "program"), logger);
  const [listen, token] = [`127.0.0.1:${await freePort()}`, randomBytes(24).toString("hex")];
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const config = { listen, authorization: { token }, jetstream: { store_dir: ".", max_file_store: 2 ** 50 } };
  writePrivately(join(folder, "nats.conf"), JSON.stringify(config));
  let hasCrashed = false;
  const { stop } = await supervise({
    name: "NATS",
    recordPath: join(folder, "process.json"),
    launch: () =>
      spawn(program, ["-c", "nats.conf"], { ...OWN_GROUP, cwd: folder, stdio: ["ignore", "ignore", "pipe"] }),
    readyLine: /Server is ready/,
    troubleLine: /\[(ERR|FTL)\]/,
    logger,
    onRestart() {
      hasCrashed = true;
    },
  });
  return {
    url: `nats://${token}@${listen}`,
    async stop() {
      await stop();
      if (hasCrashed) throw new Error("NATS crashed during the restore, and may have lost what it had taken.");
      await syncTree(join(folder, "jetstream"));
    },
  };
}

async function syncTree(path: string): Promise<void> {
  for (const entry of await readdir(path, { withFileTypes: true }))
    await (entry.isDirectory() ? syncTree : sync)(join(path, entry.name));
  // Windows cannot open a folder.
  if (process.platform !== "win32") await sync(path);
}

async function sync(path: string): Promise<void> {
  const file = await open(path, process.platform === "win32" ? "r+" : "r");
  await file.sync().finally(() => file.close());
}
