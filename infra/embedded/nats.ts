import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { writePrivately } from "../process/files.js";
import { freePort } from "../process/ports.js";
import type { Logger } from "../telemetry/logger.js";
import { findNatsServer } from "./nats-program.js";
import { OWN_GROUP, type Supervised, supervise } from "./supervisor.js";

export interface EmbeddedOptions {
  folder: string;
  logger: Logger;
  /** A free one by default. */
  port?: number;
  onRestart?(): void;
}

export interface Embedded extends Supervised {
  url: string;
}

export async function startNats(options: EmbeddedOptions): Promise<Embedded> {
  const { folder, logger, onRestart = () => {} } = options;
  const program = findNatsServer(join(folder, "program"), logger);
  const port = options.port ?? (await freePort());
  const password = randomBytes(24).toString("hex");
  const config = {
    listen: `127.0.0.1:${port}`,
    authorization: { user: "fieldcast", password },
    // Acknowledged means on disk. By default NATS acknowledges first and syncs every two minutes.
    jetstream: { store_dir: ".", sync_interval: "always", max_file_store: 2 ** 50 },
  };
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  writePrivately(join(folder, "nats.conf"), JSON.stringify(config, null, 2));
  const supervised = await supervise({
    name: "NATS",
    recordPath: join(folder, "process.json"),
    launch: () =>
      spawn(program, ["--config", "nats.conf"], { cwd: folder, stdio: ["ignore", "ignore", "pipe"], ...OWN_GROUP }),
    readyLine: /Server is ready/,
    troubleLine: /\[(ERR|FTL)\]/,
    diskFullLine: /\[(ERR|FTL)\].*(no space left|quota exceeded|not enough space)/i,
    logger,
    onRestart,
  });
  return { ...supervised, url: `nats://fieldcast:${password}@127.0.0.1:${port}` };
}
