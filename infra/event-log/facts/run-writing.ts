// Any process may add a run or merge some. Two that do so at once only waste effort, since the list changes atomically.
import { createPacer } from "../../process/pacing.js";
import type { Mark } from "../log/cursor.js";
import { endOfRuns, entriesOf, isObsolete, nameOfRun, parseRunName, type Run, withRun } from "./run-list.js";
import { type Entry, entriesIn, mergeSorted, PAGE_BYTES, PAGES_IN_PART, packParts } from "./run-pages.js";
import type { RunStore } from "./run-store.js";

/** The facts that no run has yet. */
export interface Addition {
  after: number;
  upTo: Mark;
  /** Sorted. */
  entries: Entry[];
}

async function* readRun(store: RunStore, run: Run): AsyncGenerator<Entry[]> {
  for (let number = 0; number * PAGES_IN_PART < run.pages; number++) yield entriesIn(await store.part(run, number));
}

/** Stores one run in place of these neighbours, with the addition that follows them. */
export async function writeRun(store: RunStore, runs: Run[], signal?: AbortSignal, addition?: Addition): Promise<void> {
  const [after, upTo] = [(runs[0] ?? addition)?.after ?? 0, addition?.upTo ?? endOfRuns(runs)];
  const added = addition?.entries ?? [];
  const name = nameOfRun(store.family, after, upTo);
  const run: Run = { name, after, upTo, entries: entriesOf(runs) + added.length, pages: 0 };
  const giveWay = createPacer();
  const sources = [...runs.map((one) => readRun(store, one)), [added].values()];
  for await (const part of packParts(run, mergeSorted(sources))) {
    signal?.throwIfAborted();
    await store.putPart(name, run.pages / PAGES_IN_PART, part);
    run.pages += part.length / PAGE_BYTES;
    await giveWay();
  }
  const listed = await store.update((before) => withRun(before, run));
  // Its first part, by which a sweep would find it, may have been swept while it was being written.
  if (isObsolete(listed, { after, upTo: upTo.sequence })) await store.remove(name);
}

/** Removes the runs that were merged or abandoned, and those of other releases that no process uses any more. */
export async function removeUnused(store: RunStore, isInUse: (family: string) => Promise<boolean>): Promise<void> {
  // In this order, so that no run is judged by a list older than the one that it was begun on.
  const names = await store.names();
  const listed = await store.list();
  const families = new Set(names.map((name) => parseRunName(name).family));
  for (const family of families) {
    const isOwn = family === store.family;
    if (!isOwn && (await isInUse(family))) continue;
    if (!isOwn) await store.removeList(family);
    for (const name of names) {
      const run = parseRunName(name);
      if (run.family === family && (!isOwn || isObsolete(listed, run))) await store.remove(name);
    }
  }
}
