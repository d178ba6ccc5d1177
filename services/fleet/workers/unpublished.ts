import { noteSwept, sentUntil, UPLOADS_ID, uploadsAggregate } from "#domain/fleet/uploads.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import { FRESH } from "#infra/event-log/entities/entities.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { AreaContext } from "../../area/area.js";
import { createSweeper } from "../../blobs/sweeper.js";

const MAX_PAUSE_MS = 600_000;

/** Deletes the artifacts that no release has named within `keptMs` of their upload. Any number of copies may run. */
export function startSweepingUploads(context: AreaContext, keptMs: number): Worker {
  const {
    store: { entities },
    logger,
  } = context;
  const sweeper = createSweeper(context);
  const loop = repeat(
    { what: "sweep unpublished artifacts", pauseMs: Math.min(keptMs, MAX_PAUSE_MS), logger },
    async (stopped) => {
      const untilMs = Date.now() - keptMs;
      const due = sentUntil(await entities.read(uploadsAggregate, UPLOADS_ID, FRESH), untilMs);
      if (due.length === 0) return;
      await sweeper.sweep(due, stopped);
      await entities.execute(uploadsAggregate, UPLOADS_ID, systemOrigin("fleet"), {
        decide: (uploads) => noteSwept(uploads, untilMs),
        answer() {},
      });
    },
  );
  return { stop: () => loop.stop().then(sweeper.stop) };
}
