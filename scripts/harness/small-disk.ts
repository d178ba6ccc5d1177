import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmdirSync, rmSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Need } from "./testing.js";

const CHUNK = Buffer.alloc(2 ** 20);

/** A file system of its own, in memory. */
export interface SmallDisk {
  path: string;
  freeBytes(): number;
  /** As another program would, until at most so much is left. With 0, not one more page can be written. */
  fill(leaveBytes?: number): void;
  /** Removes all that `fill` wrote. */
  free(): void;
  /** Also happens when this process exits. */
  unmount(): void;
}

/** Whether this user may mount one. */
export function smallDisks(): Need {
  try {
    mountSmallDisk(CHUNK.length).unmount();
    return {};
  } catch {
    return { missing: "mount -t tmpfs does not work here" };
  }
}

export function mountSmallDisk(sizeBytes: number): SmallDisk {
  // Apart from the temporary folders, which cannot be removed while something is mounted in them.
  const path = mkdtempSync(join(tmpdir(), "fieldcast-disk-"));
  const { status, stderr, error } = spawnSync("mount", ["-t", "tmpfs", "-o", `size=${sizeBytes}`, "tmpfs", path]);
  if (status !== 0) {
    rmdirSync(path);
    throw new Error(`Could not mount a tmpfs: ${error ?? stderr}`);
  }
  const filler = join(path, "filler");
  const freeBytes = (): number => {
    const { bavail, bsize } = statfsSync(path);
    return bavail * bsize;
  };
  function unmount(): void {
    if (!process.listeners("exit").includes(unmount)) return;
    process.off("exit", unmount);
    spawnSync("umount", ["--lazy", path]);
    rmdirSync(path);
  }
  process.on("exit", unmount);
  return {
    path,
    freeBytes,
    unmount,
    free: () => rmSync(filler, { force: true }),
    fill(leaveBytes = 0) {
      try {
        for (let over = freeBytes() - leaveBytes; over > 0; over = freeBytes() - leaveBytes)
          appendFileSync(filler, CHUNK.subarray(0, over));
      } catch (error) {
        // Another writer took the last of it.
        if ((error as NodeJS.ErrnoException).code !== "ENOSPC") throw error;
      }
    },
  };
}
