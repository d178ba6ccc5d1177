import { lstat } from "node:fs/promises";
import { join, posix, relative } from "node:path";
import type { Changes } from "./changes.js";
import { classify, type EpuFile, listFolder, MAX_FOLDER_DEPTH } from "./layout.js";
import { unreadable } from "./parse.js";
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
  /** How long reading and reporting have taken in all, as against looking for changes. */
  readonly busyMs: number;
}

/** A file's size and times when it was last read. */
interface Mark {
  stamp: string;
  /** It is read again even if it looks the same. */
  isDoubtful: boolean;
  brokenSinceMs?: number;
}

/** Has the visit read each file that is new or has changed. */
export function createScanner({ visit, changes, settleMs, signal, onRead, warn }: ScannerOptions): Scanner {
  const marks = new Map<string, Map<string, Mark>>();
  const atlasMarks = new Map<string, Mark>();
  let busyMs = 0;

  function marksIn(folder: string): Map<string, Mark> {
    const found = marks.get(folder) ?? new Map<string, Mark>();
    marks.set(folder, found);
    return found;
  }

  async function refresh(path: string, last: Mark | undefined, read: () => Promise<void>): Promise<Mark | undefined> {
    const stats = await lstat(path).catch(() => undefined);
    if (!stats?.isFile()) return undefined;
    const stamp = [stats.size, stats.mtimeMs, stats.ctimeMs].join();
    const same = last?.stamp === stamp ? last : undefined;
    if (same && !same.isDoubtful) return same;
    const startMs = performance.now();
    let mark: Mark = { stamp, isDoubtful: Math.abs(Date.now() - stats.mtimeMs) < COARSE_TIME_MS };
    try {
      await read();
    } catch (error) {
      const brokenSinceMs = same?.brokenSinceMs ?? startMs;
      const isSettled = startMs - brokenSinceMs >= settleMs;
      if (isSettled) warn(unreadable(relative(visit.root, path), error));
      // A lock or a lost share passes with no change to the file.
      mark = { stamp, brokenSinceMs, isDoubtful: !isSettled || Object.hasOwn(Object(error), "syscall") };
    }
    await onRead();
    busyMs += performance.now() - startMs;
    return mark;
  }

  async function look(file: EpuFile, how: "quickly" | "thoroughly" | "anew"): Promise<void> {
    const { dir, base } = posix.parse(file.path);
    const known = marksIn(dir);
    const last = known.get(base);
    const isDone = last && file.taken && !last.isDoubtful && last.brokenSinceMs === undefined;
    if (isDone && how === "quickly") return;
    if (last && (how === "anew" || (how === "thoroughly" && last.brokenSinceMs !== undefined))) last.isDoubtful = true;
    const mark = await refresh(join(visit.root, file.path), last, () => visit.read(file));
    if (mark) known.set(base, mark);
    else known.delete(base);
    const grid = file.kind === "session" ? visit.grids.get(file.grid) : undefined;
    if (grid) await lookAtAtlas(grid);
  }

  async function lookAtAtlas(grid: Grid): Promise<void> {
    const path = await visit.atlasOf(grid);
    const mark = path && (await refresh(path, atlasMarks.get(grid.folder), () => visit.readAtlas(grid, path)));
    if (mark) atlasMarks.set(grid.folder, mark);
  }

  async function walk(folder: string, isThorough: boolean, between?: (folder: string) => Promise<void>): Promise<void> {
    // The watcher comes before the listing, so that no file can arrive unseen by both.
    changes?.follow(folder);
    marksIn(folder);
    const { files, folders, problems } = await listFolder(visit.root, folder);
    problems.forEach(warn);
    for (const file of files) if (!signal.aborted) await look(file, isThorough ? "thoroughly" : "quickly");
    await between?.(folder);
    for (const next of folders) if (!signal.aborted) await walk(next, isThorough, between);
  }

  async function readChanges(): Promise<void> {
    for (const path of [...(changes?.noted ?? [])]) {
      if (signal.aborted) return;
      changes?.noted.delete(path);
      const file = classify(path);
      if (file) await look(file, "anew");
      else if (path.split("/").length <= MAX_FOLDER_DEPTH && (await isFolder(join(visit.root, path)))) {
        for (const folder of marks.keys()) if (`${folder}/`.startsWith(`${path}/`)) changes?.drop(folder);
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
      const gone = new Set(marks.keys());
      // What the microscope writes now does not wait for the end of a long first scan.
      await walk("", isThorough, async (folder) => {
        gone.delete(folder);
        await readChanges();
      });
      for (const folder of gone) {
        marks.delete(folder);
        changes?.drop(folder);
      }
    },
  };
}

async function isFolder(path: string): Promise<boolean> {
  return (await lstat(path).catch(() => undefined))?.isDirectory() ?? false;
}
