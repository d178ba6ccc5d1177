import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, constants, openSync, realpathSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";

/** From BSD's fcntl.h; Node passes it through but does not name it. */
const O_EXLOCK = 0x20;

export interface FolderLock {
  release(): void;
}

/**
 * Claims a folder for this process, or answers undefined if another one on this machine has it. The system drops the
 * claim when the process ends in any way, so there is never a stale lock to clean up.
 */
export async function lockFolder(folder: string): Promise<FolderLock | undefined> {
  try {
    if (process.platform !== "linux" && process.platform !== "win32") {
      const file = openSync(
        join(folder, "lock"),
        constants.O_CREAT | constants.O_RDWR | constants.O_NONBLOCK | O_EXLOCK,
      );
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
