import { mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { type BlobBackend, checkedName } from "./blobs.js";

/** Files are moved in by renaming, so they must be staged on the same file system. */
export function openFolderBackend(folder: string): BlobBackend {
  const pathOf = (sha256: string): string => join(folder, sha256.slice(0, 2), checkedName(sha256));
  const sizeOf: BlobBackend["sizeOf"] = async (sha256) => (await stat(pathOf(sha256)).catch(ifAbsent))?.size;
  return {
    sizeOf,
    async *list() {
      for (const start of (await readdir(folder).catch(ifAbsent)) ?? []) {
        if (!/^[0-9a-f]{2}$/.test(start)) continue;
        for (const sha256 of await readdir(join(folder, start))) {
          const sizeBytes = /^[0-9a-f]{64}$/.test(sha256) ? await sizeOf(sha256) : undefined;
          if (sizeBytes !== undefined) yield { sha256, sizeBytes };
        }
      }
    },
    delete: async (sha256) => rm(pathOf(sha256), { force: true }),
    async take(staged, { sha256 }) {
      const path = pathOf(sha256);
      const [made] = await Promise.all([mkdir(dirname(path), { recursive: true, mode: 0o700 }), sync(staged)]);
      await rename(staged, path);
      // Windows cannot open a folder, and journals the rename by itself.
      if (process.platform !== "win32") await Promise.all([sync(dirname(path)), made && sync(folder)]);
    },
    async open(sha256, range) {
      return (await open(pathOf(sha256)).catch(ifAbsent))?.createReadStream(range);
    },
  };
}

function ifAbsent(error: NodeJS.ErrnoException): undefined {
  if (error.code === "ENOENT") return undefined;
  throw error;
}

async function sync(path: string): Promise<void> {
  const file = await open(path, process.platform === "win32" ? "r+" : "r");
  await file.sync().finally(() => file.close());
}
