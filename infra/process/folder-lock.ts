import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, constants, openSync, realpathSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";

/** From BSD's fcntl.h; Node passes it through but does not name it. */
const O_EXLOCK = 0x20;
const OPEN = constants.O_CREAT | constants.O_RDWR | constants.O_NOFOLLOW;

/** The system drops it when the process ends in any way, so there is never a stale lock to clean up. */
export interface FolderLock {
  release(): void;
  /** Why a process in another container, or on another machine, is not kept out. */
  weakness?: string;
}

/** Claims a folder for this process, or answers undefined if another process has it. */
export async function lockFolder(folder: string): Promise<FolderLock | undefined> {
  // On Linux both are taken: the first release knows only the name.
  const local = await lockOnThisMachine(folder);
  if (!local || process.platform !== "linux") return local;
  let file: FolderLock | undefined;
  try {
    file = flock(join(folder, "lock"));
  } finally {
    if (!file) local.release();
  }
  return (
    file && {
      weakness: file.weakness,
      release() {
        file.release();
        local.release();
      },
    }
  );
}

/** On Linux and Windows this leaves nothing in the folder, and does not reach beyond a container. */
export async function lockOnThisMachine(folder: string): Promise<FolderLock | undefined> {
  try {
    if (process.platform !== "linux" && process.platform !== "win32") {
      const file = openSync(join(folder, "lock"), OPEN | constants.O_NONBLOCK | O_EXLOCK);
      return { release: () => closeSync(file) };
    }
    const name = `fieldcast-${createHash("sha256").update(realpathSync.native(folder)).digest("hex")}`;
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen(process.platform === "linux" ? `\0${name}` : `\\\\.\\pipe\\${name}`), "listening");
    return { release: () => server.close() };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EADDRINUSE" || code === "EAGAIN") return undefined;
    throw error;
  }
}

/**
 * Node has no flock(2), and the addons for it have no builds for musl or 32-bit ARM. So the program of util-linux or
 * BusyBox locks a file that this process has open. The lock lasts for as long as the file stays open.
 */
function flock(path: string): FolderLock | undefined {
  let file: number | undefined = openSync(path, OPEN, 0o600);
  function release(): void {
    if (file !== undefined) closeSync(file);
    file = undefined;
  }
  const { status, stderr, error } = spawnSync("flock", ["-n", "3"], { stdio: ["ignore", "ignore", "pipe", file] });
  if (status === 0) return { release };
  const complaint = error?.message ?? String(stderr).trim();
  if (status !== 1 || complaint) return { release, weakness: `flock cannot lock ${path} (${complaint})` };
  release();
  return undefined;
}
