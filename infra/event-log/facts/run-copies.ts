// This process's copies of the runs, in files. They are only a cache: a page that was never written, or that a crash
// has torn, fails its checksum and is fetched. So they need no fsync, and a start reads none of them.
import { closeSync, constants, mkdirSync, openSync, readdirSync, readSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import { createPacer } from "../../process/pacing.js";
import type { Disk } from "../../process/reserve.js";
import { createTaskGroup, type Worker } from "../../process/worker.js";
import type { Run } from "./run-list.js";
import { firstPageOf, isSound, PAGE_BYTES, PAGES_IN_PART, searchPage } from "./run-pages.js";
import type { RunStore } from "./run-store.js";

/** Shares a fetch among the searches that need it, and serves them if there is no room for a file. */
const PARTS_IN_MEMORY = 8;
/** The pages of a run up to this size stay in memory once read. Sizes halve along the list, so that is 8 MB at most. */
const HELD_RUN_PAGES = 4096;

export interface CopiesPlace {
  folder: string;
  disk: Disk;
}

export interface RunCopies extends Worker {
  /** The commits that the run has for the hash, oldest first. Undefined if it takes `search` to tell. */
  searchNow(run: Run, keyHash: number): number[] | undefined;
  /** Fetches what it needs, and from then on the rest of that run in the background. */
  search(run: Run, keyHash: number): Promise<number[]>;
  /** Removes the files of all other runs. */
  keepOnly(runs: Run[]): void;
}

/** With no place, each search asks NATS. */
export function openRunCopies(store: Pick<RunStore, "part">, place?: CopiesPlace): RunCopies {
  /** Undefined until it is first needed. */
  let files = new Map<string, number | undefined>();
  let held = new Map<string, Buffer[]>();
  const filling = new Set<string>();
  const tasks = createTaskGroup();
  const scratch = Buffer.alloc(PAGE_BYTES);
  const fetched = new LRUCache<string, Promise<Buffer>>({ max: PARTS_IN_MEMORY });

  /** False if the file cannot be used, for whatever reason. */
  function withFile({ name }: Run, use: (file: number, disk: Disk) => boolean): boolean {
    if (!place || !files.has(name)) return false;
    try {
      const file = files.get(name) ?? openSync(join(place.folder, name), constants.O_RDWR | constants.O_CREAT, 0o600);
      files.set(name, file);
      return use(file, place.disk);
    } catch {
      return false;
    }
  }

  /** The page is good until the next call. */
  function readPage(run: Run, number: number): Buffer | undefined {
    const pages = run.pages <= HELD_RUN_PAGES ? held.get(run.name) : undefined;
    if (pages?.[number]) return pages[number];
    const isRead = withFile(run, (file) => readSync(file, scratch, 0, PAGE_BYTES, number * PAGE_BYTES) === PAGE_BYTES);
    if (!isRead || !isSound(run, number, scratch)) return undefined;
    if (pages) pages[number] = Buffer.from(scratch);
    return scratch;
  }

  function fetchPart(run: Run, number: number): Promise<Buffer> {
    const key = `${run.name} ${number}`;
    const known = fetched.get(key);
    if (known) return known;
    const fetching = store.part(run, number);
    fetched.set(key, fetching);
    fetching.then(
      (part) =>
        withFile(run, (file, disk) => {
          disk.requireRoom("the index", part.length);
          return writeSync(file, part, 0, part.length, number * PAGES_IN_PART * PAGE_BYTES) > 0;
        }) && fetched.delete(key),
      () => fetched.delete(key),
    );
    return fetching;
  }

  /** Ends at the first part that it cannot keep. */
  async function fill(run: Run): Promise<void> {
    const giveWay = createPacer();
    for (let first = 0; first < run.pages && !tasks.signal.aborted; first += PAGES_IN_PART) {
      if (!readPage(run, first)) await fetchPart(run, first / PAGES_IN_PART);
      if (!readPage(run, first)) return;
      await giveWay();
    }
  }

  function startFilling(run: Run): void {
    if (!place || filling.has(run.name)) return;
    filling.add(run.name);
    // A search that needs the part meets the same failure, and deals with it.
    const ended = (): unknown => filling.delete(run.name);
    tasks.add(fill(run).then(ended, ended));
  }

  function keepOnly(names: string[]): void {
    for (const [name, file] of files) if (file !== undefined && !names.includes(name)) closeSync(file);
    files = new Map(names.map((name) => [name, files.get(name)]));
    held = new Map(names.map((name) => [name, held.get(name) ?? []]));
  }

  return {
    searchNow(run, keyHash) {
      const found: number[] = [];
      for (let number = firstPageOf(run, keyHash); number < run.pages; number++) {
        const page = readPage(run, number);
        if (!page) return undefined;
        if (!searchPage(page, keyHash, found)) break;
      }
      return found;
    },
    async search(run, keyHash) {
      const found: number[] = [];
      for (let number = firstPageOf(run, keyHash); number < run.pages; number++) {
        const part = await fetchPart(run, Math.floor(number / PAGES_IN_PART));
        if (!searchPage(part.subarray((number % PAGES_IN_PART) * PAGE_BYTES), keyHash, found)) break;
      }
      startFilling(run);
      return found;
    },
    keepOnly(runs) {
      keepOnly(runs.map(({ name }) => name));
      if (!place) return;
      mkdirSync(place.folder, { recursive: true });
      for (const name of readdirSync(place.folder)) if (!files.has(name)) rmSync(join(place.folder, name));
    },
    async stop() {
      await tasks.stop();
      keepOnly([]);
    },
  };
}
