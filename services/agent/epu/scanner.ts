import { lstat } from "node:fs/promises";
import { join, posix, relative } from "node:path";
import type { Changes } from "./changes.js";
import { classifyPath, type EpuFile, listFolder, MAX_FOLDER_DEPTH } from "./layout.js";
import { describeReadError } from "./parse.js";
import type { Grid, Visit } from "./visit.js";

/** Some file systems keep times to two seconds, so a file this fresh can change again and look the same. */
const COARSE_TIME_MS = 2000;

export interface ScannerOptions {
  visit: Visit;
  changes?: Changes;
  /** A file that stays broken for this long is no longer taken for half-written, and is named in a warning. */
  settleMs: number;
  signal: AbortSignal;
  /** Called after each file that was read. Reading waits for it. */
  onRead(): Promise<void>;
  warn(message: string): void;
}

export interface Scanner {
  /** EPU writes an image's .xml once, so only a thorough scan looks again at one that was read whole. */
  scan(isThorough: boolean): Promise<void>;
  readChanges(): Promise<void>;
  /** Total time spent reading and reporting. Time spent looking for changes is not counted. */
  readonly busyMs: number;
}

/** A file's size and times when it was last read. */
interface FileState {
  stamp: string;
  /** It is read again even if it looks the same. */
  needsReread: boolean;
  brokenSinceMs?: number;
}

/** Finds the files that are new or have changed, and passes each to the visit to read. */
export function createScanner({ visit, changes, settleMs, signal, onRead, warn }: ScannerOptions): Scanner {
  const states = new Map<string, Map<string, FileState>>();
  const atlasStates = new Map<string, FileState>();
  const pictureStates = new Map<string, FileState>();
  let busyMs = 0;

  function statesIn(folder: string): Map<string, FileState> {
    const found = states.get(folder) ?? new Map<string, FileState>();
    states.set(folder, found);
    return found;
  }

  async function refresh(
    path: string,
    last: FileState | undefined,
    read: () => Promise<void>,
  ): Promise<FileState | undefined> {
    const stats = await lstat(path).catch(() => undefined);
    if (!stats?.isFile()) return undefined;
    const stamp = [stats.size, stats.mtimeMs, stats.ctimeMs].join();
    const same = last?.stamp === stamp ? last : undefined;
    if (same && !same.needsReread) return same;
    const startMs = performance.now();
    let state: FileState = { stamp, needsReread: Math.abs(Date.now() - stats.mtimeMs) < COARSE_TIME_MS };
    try {
      await read();
    } catch (error) {
      const brokenSinceMs = same?.brokenSinceMs ?? startMs;
      const isSettled = startMs - brokenSinceMs >= settleMs;
      if (isSettled) warn(describeReadError(relative(visit.root, path), error));
      // A lock or a lost network share can clear with no change to the file, so a system error is retried.
      state = { stamp, brokenSinceMs, needsReread: !isSettled || Object.hasOwn(Object(error), "syscall") };
    }
    await onRead();
    busyMs += performance.now() - startMs;
    return state;
  }

  async function checkFile(file: EpuFile, how: "quickly" | "thoroughly" | "anew"): Promise<void> {
    const { dir, base } = posix.parse(file.path);
    const known = statesIn(dir);
    const last = known.get(base);
    const isDone = last && file.taken && !last.needsReread && last.brokenSinceMs === undefined;
    if (isDone && how === "quickly") return;
    if (last && (how === "anew" || (how === "thoroughly" && last.brokenSinceMs !== undefined))) last.needsReread = true;
    const state = await refresh(join(visit.root, file.path), last, () => visit.read(file));
    if (state) known.set(base, state);
    else known.delete(base);
    const grid = file.kind === "session" ? visit.grids.get(file.grid) : undefined;
    if (grid) await checkAtlas(grid);
  }

  async function checkAtlas(grid: Grid): Promise<void> {
    const path = await visit.locateAtlas(grid);
    const state = path && (await refresh(path, atlasStates.get(grid.folder), () => visit.readAtlas(grid, path)));
    if (state) atlasStates.set(grid.folder, state);
    const { atlasPicture: picture, folder } = grid;
    const seen =
      picture && (await refresh(picture, pictureStates.get(folder), async () => visit.noteAtlasPicture(grid, picture)));
    if (seen) pictureStates.set(folder, seen);
  }

  async function walk(folder: string, isThorough: boolean, between?: (folder: string) => Promise<void>): Promise<void> {
    // The watcher comes before the listing, so that no file can arrive unseen by both.
    changes?.follow(folder);
    statesIn(folder);
    const { files, folders, problems } = await listFolder(visit.root, folder);
    problems.forEach(warn);
    for (const file of files) if (!signal.aborted) await checkFile(file, isThorough ? "thoroughly" : "quickly");
    await between?.(folder);
    for (const next of folders) if (!signal.aborted) await walk(next, isThorough, between);
  }

  async function readChanges(): Promise<void> {
    for (const path of [...(changes?.paths ?? [])]) {
      if (signal.aborted) return;
      changes?.paths.delete(path);
      const file = classifyPath(path);
      if (file) await checkFile(file, "anew");
      else if (path.split("/").length <= MAX_FOLDER_DEPTH && (await isFolder(join(visit.root, path)))) {
        for (const folder of states.keys()) if (`${folder}/`.startsWith(`${path}/`)) changes?.drop(folder);
        await walk(path, true);
      }
    }
  }

  return {
    readChanges,
    get busyMs() {
      return busyMs;
    },
    async scan(isThorough) {
      const gone = new Set(states.keys());
      // Changes are read between folders, so that new files do not wait for a long first scan.
      await walk("", isThorough, async (folder) => {
        gone.delete(folder);
        await readChanges();
      });
      for (const folder of gone) {
        states.delete(folder);
        changes?.drop(folder);
      }
    },
  };
}

async function isFolder(path: string): Promise<boolean> {
  return (await lstat(path).catch(() => undefined))?.isDirectory() ?? false;
}
