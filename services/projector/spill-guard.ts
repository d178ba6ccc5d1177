import type { Refusal } from "#domain/decision.js";
import { spillingProcesses } from "#infra/embedded/postgres.js";
import { type Analyst, endSessions, MAX_SPILL_BYTES } from "#infra/postgres/analyst-role.js";
import type { Database } from "#infra/postgres/database.js";
import type { Disk } from "#infra/process/reserve.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";

const [WATCH_MS, MAX_REST_MS] = [100, 5000];
/** Faster than Postgres writes temporary files. */
const BYTES_PER_MS = 2 ** 21;
const OVER_TEMP_FILE_LIMIT = "53400";
const TERMINATED = "57P01";

/**
 * Keeps analysts' temporary files out of the reserve of the embedded Postgres's disk. A limit holds one query exactly.
 * Several at once, and sessions that logged in when there was more room, are ended when the reserve is reached.
 */
export interface SpillGuard extends Worker {
  /** For a session that begins now: its limit, and what to say if it fails for lack of room. */
  allowance(): { bytes: number; explainSpill(code: string): Refusal | undefined };
}

export function startSpillGuard(disk: Disk, database: Database, analyst: Analyst, logger: Logger): SpillGuard {
  let [endings, spareBytes] = [0, 0];
  const pauseMs = (): number => Math.max(WATCH_MS, Math.min(MAX_REST_MS, spareBytes / BYTES_PER_MS));
  const { stop } = repeat({ what: "keep queries out of the disk's reserve", pauseMs, logger }, async () => {
    spareBytes = disk.freeBytes() - disk.reserveBytes;
    if (spareBytes >= 0) return;
    for (const pid of await spillingProcesses(disk.folder)) {
      endings += 1;
      await endSessions(database, analyst, { pid });
    }
  });
  return {
    stop,
    allowance() {
      const halfBytes = Math.max(0, disk.freeBytes() - disk.reserveBytes) / 2;
      // A power of two, so that the role seldom has to be changed.
      const bytes = Math.min(MAX_SPILL_BYTES, 2 ** Math.floor(Math.log2(halfBytes)));
      const endingsBefore = endings;
      const isForRoom = (code: string): boolean =>
        code === OVER_TEMP_FILE_LIMIT ? bytes < MAX_SPILL_BYTES : code === TERMINATED && endings > endingsBefore;
      return {
        bytes,
        explainSpill: (code) => (isForRoom(code) ? disk.noRoomFor("this query's temporary files") : undefined),
      };
    },
  };
}
