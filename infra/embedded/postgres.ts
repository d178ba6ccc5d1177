import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { messageOf } from "../process/errors.js";
import { readIfPresent, writePrivately } from "../process/files.js";
import { keptSecret } from "../secrets/kept-secret.js";
import type { Embedded, EmbeddedOptions } from "./nats.js";
import { type Account, accountFor } from "./postgres-account.js";
import { OWN_GROUP, supervise } from "./supervisor.js";

const USER = "fieldcast";
const PORT_TRIES = 20;

export async function startPostgres(options: EmbeddedOptions): Promise<Embedded> {
  const { folder, logger } = options;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const account = accountFor(folder);
  const { secret: password } = keptSecret(join(folder, "password"));
  account.own(join(folder, "password"));
  if (!existsSync(join(folder, "data"))) await initialise(account, folder);

  if (options.port) return startOn(options.port, account, password, options);

  // Analysts keep a URL, so the port stays the same for as long as it is free.
  const portPath = join(folder, "port");
  const kept = Number(readIfPresent(portPath));
  for (let tries = 0; ; tries++) {
    const port = tries === 0 && kept > 0 && kept < 2 ** 16 ? kept : portFor(folder, tries);
    try {
      const started = await startOn(port, account, password, options);
      if (port !== kept) writePrivately(portPath, String(port));
      if (port !== kept && kept)
        logger.warn(`Port ${kept} is taken, so Postgres and the analysts' URL now have port ${port}`);
      return started;
    } catch (error) {
      if (tries === PORT_TRIES || !/could not bind/.test(messageOf(error))) throw error;
    }
  }
}

/** The processes of the Postgres in this folder that have temporary files, as for a large sort. */
export async function spillingProcesses(folder: string): Promise<number[]> {
  const names = await readdir(join(folder, "data", "base", "pgsql_tmp")).catch(() => []);
  return [...new Set(names.map((name) => Number(/^pgsql_tmp(\d+)/.exec(name)?.[1])))].filter(Boolean);
}

/** Below the ports that systems give to outgoing connections. A folder that is deleted and made again gets the same. */
function portFor(folder: string, tries: number): number {
  return (
    20_000 +
    (createHash("sha256")
      .update(`${resolve(folder)} ${tries}`)
      .digest()
      .readUInt32BE() %
      12_000)
  );
}

async function startOn(port: number, account: Account, password: string, options: EmbeddedOptions): Promise<Embedded> {
  const { folder, logger, onRestart = () => {} } = options;
  const settings = {
    port,
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    // Read models are rebuilt from the log, and a checkpoint is lost along with its rows, so no commit need wait for the disk.
    synchronous_commit: "off",
    log_checkpoints: "off",
    log_min_error_statement: "panic",
    jit: "off",
    timezone: "UTC",
  };
  const args = [
    "-D",
    join(account.home, "data"),
    ...Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`]),
  ];
  const supervised = await supervise({
    name: "Postgres",
    recordPath: join(folder, "process.json"),
    launch() {
      // The supervisor has seen the last one end. Postgres would take a zombie, or a new process with that id, for it.
      rmSync(join(folder, "data", "postmaster.pid"), { force: true });
      return spawn(join(account.installation, "bin", "postgres"), args, { ...account.spawnOptions, ...OWN_GROUP });
    },
    readyLine: /ready to accept connections/,
    troubleLine: /PANIC:|FATAL: {2}(?!terminating connection|the database system is)/,
    logger,
    onRestart,
  });
  return { ...supervised, url: `postgres://${USER}:${password}@127.0.0.1:${port}/postgres` };
}

/** Works beside the data folder and renames, so that a first start that is killed leaves nothing half-made. */
async function initialise({ installation, home, spawnOptions }: Account, folder: string): Promise<void> {
  const unfinished = `initialising-${process.pid}`;
  const options = [
    "--auth=scram-sha-256",
    "--encoding=UTF8",
    "--locale=C",
    `--username=${USER}`,
    `--pwfile=${join(home, "password")}`,
  ];
  rmSync(join(folder, unfinished), { recursive: true, force: true });
  const initdb = spawn(join(installation, "bin", "initdb"), [...options, join(home, unfinished)], spawnOptions);
  const [[code], complaint] = await Promise.all([once(initdb, "exit"), initdb.stderr && text(initdb.stderr)]);
  if (code !== 0) throw new Error(`The embedded Postgres could not be set up in ${folder}.\n${complaint}`);
  renameSync(join(folder, unfinished), join(folder, "data"));
}
