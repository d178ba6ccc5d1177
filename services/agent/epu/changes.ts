import { type FSWatcher, watch } from "node:fs";
import { join } from "node:path";
import { hasEpuName, isTemporaryFolder, joinPath } from "./layout.js";

/** Beyond this, a rescan is cheaper than remembering each name. */
const MAX_CHANGED_PATHS = 10_000;

export interface ChangesOptions {
  root: string;
  onChange(): void;
  warn(message: string): void;
}

/** The operating system's change events. They only save time: a rescan finds whatever they miss. */
export interface Changes {
  /** EPU files that changed, and other paths that appeared or went and may be folders. */
  readonly paths: Set<string>;
  follow(folder: string): void;
  /** A folder that was replaced needs a new watcher. */
  drop(folder: string): void;
  close(): void;
}

/** Uses one watcher for each folder, and none for files. */
export function watchChanges({ root, onChange, warn }: ChangesOptions): Changes {
  const watchers = new Map<string, FSWatcher>();
  const paths = new Set<string>();

  function drop(folder: string): void {
    watchers.get(folder)?.close();
    watchers.delete(folder);
  }

  function note(folder: string, event: string, name: string | null): void {
    if (!name || paths.size >= MAX_CHANGED_PATHS) return;
    const mayBeFolder = event === "rename" && !isTemporaryFolder(name) && !/\.(jpg|xml|dm|mrc|tiff?|eer)$/i.test(name);
    if (!mayBeFolder && !hasEpuName(name)) return;
    paths.add(joinPath(folder, name));
    onChange();
  }

  return {
    paths,
    drop,
    follow(folder) {
      if (watchers.has(folder)) return;
      try {
        const watcher = watch(join(root, folder), (event, name) => note(folder, event, name));
        watchers.set(
          folder,
          watcher.on("error", () => drop(folder)),
        );
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code !== "ENOENT") warn(`Some folders in ${root} give no change events (${code}); rescans cover them.`);
      }
    },
    close: () => [...watchers.keys()].forEach(drop),
  };
}
