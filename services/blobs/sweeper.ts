import { createReadStream } from "node:fs";
import type { Blobs, StagedBlob } from "#infra/blobs/blobs.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { inParallel } from "#infra/process/parallel.js";
import { pause, Wakeup } from "#infra/process/waiting.js";
import { createTaskGroup, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { ReadModels } from "../projector/read-models.js";
import { type BlobUse, namedAmong } from "./blob-uses.js";

/** Longer than an upload takes from storing its bytes to storing the event that names them. */
const GRACE_MS = 120_000;
const RETRY_MS = 1000;
const AT_ONCE = 4;
const ASKED_AT_ONCE = 5000;

export interface SweeperOptions {
  store: EventStore;
  blobs: Blobs;
  blobUses: readonly BlobUse[];
  readModels: ReadModels;
  logger: Logger;
}

export interface Sweeper extends Worker {
  /** Deletes those of the blobs that nothing names any more. It needs the read models. */
  sweep(sha256s: string[], signal?: AbortSignal): Promise<void>;
}

/**
 * Equal bytes are stored once, so a file may be a flight's photo, a tile and somebody's media at once. An upload
 * stores its bytes before its event, and may so come to name a blob that was rightly found unnamed a moment ago. A
 * copy of each deleted blob therefore waits in the staging folder for a while, and goes back if an event names it.
 */
export function createSweeper({ store, blobs, blobUses, readModels, logger }: SweeperOptions): Sweeper {
  const tasks = createTaskGroup();

  async function unnamedAmong(sha256s: string[]): Promise<string[]> {
    const unnamed = new Set(sha256s);
    for (const use of blobUses) {
      for (let start = 0; start < sha256s.length; start += ASKED_AT_ONCE) {
        const some = sha256s.slice(start, start + ASKED_AT_ONCE);
        const named = await readModels.read(use.projection, (database) => namedAmong(database, use, some));
        for (const sha256 of named) unnamed.delete(sha256);
      }
    }
    return [...unnamed];
  }

  async function putBack(copies: Map<string, StagedBlob>, wanted: Set<string>, wakeup: Wakeup): Promise<void> {
    const untilMs = performance.now() + GRACE_MS;
    while (copies.size > 0) {
      const due = [...wanted].flatMap((sha256) => copies.get(sha256) ?? []);
      for (const copy of due) {
        try {
          await blobs.put(createReadStream(copy.path));
          copies.delete(copy.sha256);
          await copy.discard();
        } catch (error) {
          logger.error({ err: error, sha256: copy.sha256 }, "Could not put back a blob that is named again");
          await pause(RETRY_MS, tasks.signal);
        }
      }
      if (tasks.signal.aborted || performance.now() >= untilMs) break;
      if (due.length === 0) await wakeup.wait(tasks.signal, untilMs - performance.now());
    }
    await inParallel(copies.values(), AT_ONCE, (copy) => copy.discard());
  }

  return {
    async sweep(sha256s, signal) {
      const candidates = new Set(sha256s);
      const wanted = new Set<string>();
      const copies = new Map<string, StagedBlob>();
      const wakeup = new Wakeup();
      const stopListening = store.log.listen(({ stream, events }) => {
        if (!blobUses.some(({ kind }) => kind === stream.kind)) return;
        for (const [sha256] of JSON.stringify(events.map(({ body }) => body)).matchAll(/\b[0-9a-f]{64}\b/g)) {
          if (candidates.has(sha256) && wanted.add(sha256)) wakeup.notify();
        }
      });
      try {
        await inParallel(await unnamedAmong(sha256s), AT_ONCE, async (sha256) => {
          signal?.throwIfAborted();
          const bytes = await blobs.openUnchecked(sha256);
          if (!bytes) return;
          // Deleting must also work on a disk that is too full for the copy.
          const copy = await blobs.stage(bytes).catch(() => undefined);
          if (wanted.has(sha256)) return copy?.discard();
          if (copy) copies.set(sha256, copy);
          await blobs.delete(sha256);
        });
      } finally {
        const guarding = putBack(copies, wanted, wakeup).catch((error: unknown) =>
          logger.warn({ err: error }, "Could not remove the copies of deleted blobs"),
        );
        tasks.add(guarding.then(stopListening));
      }
    },
    stop: tasks.stop,
  };
}
