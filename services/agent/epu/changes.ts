import { type FSWatcher, watch } from "node:fs";
import { join } from "node:path";
import { hasEpuName, inside, isPassingFolder } from "./layout.js";

/** Beyond this, a rescan is cheaper than remembering each name. */
const MAX_NOTED = 10_000;

export interface ChangesOptions {
  root: string;
  onChange(): void;
  warn(message: string): void;
}

/** The operating system's word of what changed. It only saves time: whatever it misses, a rescan finds. */
export interface Changes {
  /** Paths of EPU's files, and of whatever else appeared or went and may be a folder. */
  readonly noted: Set<string>;
  follow(folder: string): void;
  /** A folder that was replaced needs a new watcher. */
  drop(folder: string): void;
  close(): void;
}

/** One watcher a folder, and nothing for each file. */
export function watchChanges({ root, onChange, warn }: ChangesOptions): Changes {
  const watchers = new Map<string, FSWatcher>();
  const noted = new Set<string>();

  function drop(folder: string): void {
    watchers.get(folder)?.close();
    watchers.delete(folder);
  }

  function note(folder: string, event: string, name: string | null): void {
    if (!name || noted.size >= MAX_NOTED) return;
    const mayBeFolder = event === "rename" && !isPassingFolder(name) && !/\.(jpg|xml|dm|mrc|tiff?|eer)$/i.test(name);
    if (!mayBeFolder && !hasEpuName(name)) return;
    noted.add(inside(folder, name));
    onChange();
  }

  return {
    noted,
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
