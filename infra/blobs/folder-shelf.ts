import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { checkedName, type Shelf } from "./blobs.js";

/** Files are moved in by renaming, so they must be staged on the same file system. */
export function folderShelf(folder: string): Shelf {
  const pathOf = (sha256: string): string => join(folder, sha256.slice(0, 2), checkedName(sha256));
  return {
    delete: async (sha256) => rm(pathOf(sha256), { force: true }),
    async take(staged, { sha256 }) {
      const path = pathOf(sha256);
      const [made] = await Promise.all([mkdir(dirname(path), { recursive: true, mode: 0o700 }), sync(staged)]);
      await rename(staged, path);
      // Windows cannot open a folder, and journals the rename by itself.
      if (process.platform !== "win32") await Promise.all([sync(dirname(path)), made && sync(folder)]);
    },
    async open(sha256, range) {
      try {
        return (await open(pathOf(sha256))).createReadStream(range);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
        throw error;
      }
    },
  };
}

async function sync(path: string): Promise<void> {
  const file = await open(path, process.platform === "win32" ? "r+" : "r");
  await file.sync().finally(() => file.close());
}
