import { execFileSync, type SpawnOptions, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  lstatSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagedInstallation, systemInstallation } from "./postgres-programs.js";

/** How to run Postgres's programs on a folder. */
export interface Account {
  /** The folder that holds bin/postgres. */
  installation: string;
  /** The data folder's parent, by a path that the account can follow. */
  home: string;
  spawnOptions: SpawnOptions;
  /** Gives the account a file or folder that this process made. */
  own(path: string): void;
}

/** Postgres refuses to run as root. Under root it runs as `nobody`, who may be unable to reach the programs or the data. */
export function accountFor(folder: string): Account {
  const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: "C" };
  if (process.getuid?.() !== 0) {
    const { uid, gid } = statSync(folder);
    if (process.getuid && uid !== process.getuid())
      throw new Error(`${folder} belongs to another user (${uid}:${gid}).`);
    const installation = systemInstallation() ?? packagedInstallation();
    return { installation, home: folder, spawnOptions: { env, stdio: ["ignore", "ignore", "pipe"] }, own() {} };
  }
  const [uid = 65534, gid = 65534] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])) >>> 0);
  const own = (path: string): void => chownSync(path, uid, gid);
  own(folder);
  if (existsSync(join(folder, "data")) && statSync(join(folder, "data")).uid !== uid) {
    for (const path of readdirSync(folder, { recursive: true, encoding: "utf8" })) own(join(folder, path));
  }
  const spawnOptions: SpawnOptions = { env, uid, gid, cwd: "/", stdio: ["ignore", "ignore", "pipe"] };
  const runs = (path: string): boolean =>
    spawnSync(join(path, "bin", "postgres"), ["--version"], spawnOptions).status === 0;
  const installation = systemInstallation({ uid, gid }) ?? packagedInstallation();
  const reachable = runs(installation) ? installation : sharedCopyOf(installation);
  if (process.platform !== "linux") return { installation: reachable, home: folder, spawnOptions, own };
  // An inherited descriptor leads into the folder whatever the modes of the folders above it, so those can stay private.
  spawnOptions.stdio = ["ignore", "ignore", "pipe", openSync(folder, "r")];
  return { installation: reachable, home: "/proc/self/fd/3", spawnOptions, own };
}

/** A copy in the temporary folder that belongs to root and that everyone can read. */
function sharedCopyOf(installation: string): string {
  const copy = join(
    tmpdir(),
    `fieldcast-postgres-${createHash("sha256").update(installation).digest("hex").slice(0, 16)}`,
  );
  const existing = lstatSync(copy, { throwIfNoEntry: false });
  if (existing?.isDirectory() && existing.uid === 0 && filesIn(copy).length === filesIn(installation).length)
    return copy;
  rmSync(copy, { recursive: true, force: true });
  const unfinished = mkdtempSync(`${copy}-`);
  cpSync(installation, unfinished, { recursive: true, verbatimSymlinks: true });
  for (const path of [...filesIn(unfinished), ""]) {
    if (!lstatSync(join(unfinished, path)).isSymbolicLink()) chmodSync(join(unfinished, path), 0o755);
  }
  try {
    renameSync(unfinished, copy);
  } catch (error) {
    // Another server made the same copy in the meantime.
    rmSync(unfinished, { recursive: true });
    if (lstatSync(copy).uid !== 0) throw error;
  }
  return copy;
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" });
}
