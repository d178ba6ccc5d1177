import { Refusal } from "#domain/decision.js";
import { shareFresh, Wakeup, Watermark } from "../../process/waiting.js";
import { createTaskGroup, repeat, type Worker } from "../../process/worker.js";
import type { Logger } from "../../telemetry/logger.js";
import type { Metrics } from "../../telemetry/metrics.js";
import type { Commit } from "../log/commit.js";
import type { EventLog } from "../log/log.js";
import type { Broker } from "../nats/broker.js";
import { answerPeers, askPeer, claimWork } from "../nats/peers.js";
import { type IndexedCommit, RecentFacts } from "./recent-facts.js";
import { type CopiesPlace, openRunCopies } from "./run-copies.js";
import { endOfRuns, type Run, toMerge, toTakeIn } from "./run-list.js";
import { PartLost, type RunStore } from "./run-store.js";
import { removeUnused, writeRun } from "./run-writing.js";

const STORE_EVERY_MS = 250;
const CATCH_UP_MS = 5000;
/** While the index is made from a long log, reading waits for storing once it is this many runs ahead. */
const MOST_RUNS_AHEAD = 4;

/**
 * Which commits may hold a fact. Those of the latest commits are in memory. All others are in a few sorted runs, which
 * NATS holds and each process caches in files. So neither its memory nor its start grows with the log.
 */
export interface FactPlaces extends Worker {
  /** For each hash, oldest first, as of the commit `asOf` or later. */
  of(keyHashes: number[], asOf: number): Promise<number[][]>;
}

export interface FactPlacesOptions {
  broker: Broker;
  log: EventLog;
  store: RunStore;
  copies?: CopiesPlace;
  /** Is given every commit that no run has. */
  index(commit: Commit): IndexedCommit;
  logger: Logger;
  metrics: Metrics;
}

export function openFactPlaces(options: FactPlacesOptions): FactPlaces {
  const { broker, log, store, index, logger, metrics } = options;
  const copies = openRunCopies(store, options.copies);
  const position = new Watermark(0);
  const added = new Wakeup();
  let runs: Run[] = [];
  let recent = new RecentFacts(0);
  let following: AbortController | undefined;

  /** Takes up the stored list. If that has lost runs, their part of the log is read again. */
  const refresh = shareFresh(async () => {
    let listed = await store.list();
    const end = endOfRuns(listed);
    if (!(await log.holds(end))) {
      await log.guard.check({ witness: "the index", sequence: end.sequence });
      await store.update((now) => (endOfRuns(now).hash === end.hash ? [] : undefined));
      listed = [];
    }
    const { sequence } = endOfRuns(listed);
    const hasLost = sequence < endOfRuns(runs).sequence;
    [runs, recent] = [listed, hasLost ? new RecentFacts(sequence) : recent.after(sequence)];
    if (hasLost || sequence > position.value) position.raise(sequence);
    if (hasLost) following?.abort();
    copies.keepOnly(runs);
  });

  /** A run that has lost a part is taken off the list, with those after it. One that was merged is off it already. */
  async function recover(error: unknown): Promise<void> {
    if (!(error instanceof PartLost)) throw error;
    await store.update((listed) => {
      const place = listed.findIndex(({ name }) => name === error.run.name);
      if (place < 0) return undefined;
      logger.warn(`${error.message} The index is made again from commit ${error.run.after + 1}.`);
      return listed.slice(0, place);
    });
    await refresh();
  }

  const storeIfDue = shareFresh(async () => {
    metrics.indexLag.set(Math.max(0, log.position - position.value));
    // Another process has often stored them already.
    if (recent.fullness >= 1) await refresh();
    // What is derived from a damaged log would be wrong for one that is whole again.
    const addition = recent.fullness >= 1 && !log.guard.obstacle && recent.asAddition();
    if (!addition) return;
    await writeRun(store, toTakeIn(runs, addition.entries.length), undefined, addition).then(refresh, recover);
    added.notify();
  });

  const tasks = createTaskGroup();
  tasks.signal.addEventListener("abort", () => following?.abort());
  repeat({ what: "index the event log", pauseMs: 100, logger, tasks }, async (stopped) => {
    following = new AbortController();
    const { signal } = following;
    const startedAt = log.position;
    await refresh();
    if (stopped.aborted) return;
    for await (const page of log.follow(position.value, signal)) {
      if (signal.aborted) return;
      for (const commit of page) recent.add(index(commit));
      position.raise(Math.max(position.value, page.at(-1)?.sequence ?? 0));
      // The loop below reports a failure.
      if (position.value < startedAt && recent.fullness >= MOST_RUNS_AHEAD) await storeIfDue().catch(() => {});
      // Another process is ahead of this one.
      if (position.value > (page.at(-1)?.sequence ?? Infinity) && position.value < startedAt) return;
    }
  });
  repeat({ what: "store the index", pauseMs: STORE_EVERY_MS, logger, tasks }, async (stopped) => {
    const [indexed, seen] = [position.value, log.position];
    await storeIfDue();
    if (indexed >= seen && recent.fullness < 1) await log.passed(seen, stopped);
  });
  repeat({ what: "merge the index's runs", pauseMs: STORE_EVERY_MS, logger, tasks }, async (stopped) => {
    await added.wait(stopped);
    const group = toMerge(runs);
    const release = group.length > 0 && (await claimWork(broker, `index-merge.${store.family}`, stopped));
    if (release) await writeRun(store, group, stopped).then(refresh, recover).finally(release);
    if (!stopped.aborted)
      await removeUnused(store, async (family) => (await askPeer(broker, `index.${family}`, "")) === true);
  });
  const stopAnswering = answerPeers(broker, `index.${store.family}`, () => true);

  /** The runs and the recent facts are taken in one turn, so that together they are whole. */
  function search(keyHash: number): number[] | Promise<number[]> {
    const found = runs.map((run) => copies.searchNow(run, keyHash));
    const [searched, latest] = [runs, recent.sequencesOf(keyHash)];
    if (found.every((some) => some !== undefined)) return [...found.flat(), ...latest];
    return Promise.all(searched.map((run, place) => found[place] ?? copies.search(run, keyHash))).then((all) => [
      ...all.flat(),
      ...latest,
    ]);
  }

  return {
    async of(keyHashes, asOf) {
      const places: number[][] = [];
      while (places.length < keyHashes.length || position.value < asOf) {
        if (position.value < asOf && !(await position.reachedWithin(asOf, CATCH_UP_MS))) {
          log.guard.throwIfHalted();
          const progress = `it is at commit ${position.value} of ${asOf}`;
          throw new Refusal("unavailable", `The index is being rebuilt from the log: ${progress}.`);
        }
        const keyHash = keyHashes[places.length];
        if (keyHash === undefined || position.value < asOf) continue;
        const found = search(keyHash);
        if (Array.isArray(found)) places.push(found);
        else await found.then((fetched) => places.push(fetched), recover);
      }
      return places;
    },
    async stop() {
      stopAnswering();
      await tasks.stop();
      await storeIfDue().finally(copies.stop);
    },
  };
}
