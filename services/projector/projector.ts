import { sql } from "kysely";
import type { Commit, RecordedEvent } from "#infra/event-log/commit.js";
import type { EventLog } from "#infra/event-log/log.js";
import { applyChanges } from "#infra/postgres/changes.js";
import { type Database, isBadData } from "#infra/postgres/database.js";
import {
  checkpointOf,
  type Projection,
  prepare,
  recordSkipped,
  type Skipped,
  saveCheckpoint,
  withLock,
} from "#infra/postgres/projection.js";
import { repeat, type Stoppable } from "#infra/process/background.js";
import { messageOf } from "#infra/process/errors.js";
import { Bell } from "#infra/process/waiting.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";

/** Events are gathered for this long, unless a reader is waiting, so that a busy log costs few transactions. */
const GATHER_MS = 100;
/** A database that crashed may have lost its last transactions, which an idle projector would never notice. */
const LOOK_AGAIN_MS = 1000;

export interface ProjectorOptions {
  projection: Projection;
  log: EventLog;
  database: Database;
  logger: Logger;
  metrics: Metrics;
}

export interface Projector extends Stoppable {
  /** A reader is waiting. */
  hurry(): void;
}

export function startProjector({ projection, log, database, logger, metrics }: ProjectorOptions): Projector {
  const { name } = projection;
  const bell = new Bell();
  let applied = 0;
  const showLag = (): void => metrics.projectionLag.set({ projection: name }, Math.max(0, log.position - applied));

  /** Applies the commits after `after`. Another projector may have been there first, or the database may have gone back. */
  function apply(
    after: number,
    page: Commit[],
    write: (transaction: Database, commits: Commit[]) => Promise<void>,
  ): Promise<number> {
    return withLock(database, name, async (transaction) => {
      const stored = await checkpointOf(transaction, name);
      if (stored?.version !== projection.version)
        throw new Error("its checkpoint is gone or belongs to another release");
      const commits = page.filter(({ sequence }) => sequence > stored.sequence);
      const last = commits.at(-1);
      if (!last || stored.sequence < after) return stored.sequence;
      await write(transaction, commits);
      await saveCheckpoint(transaction, name, { ...stored, sequence: last.sequence, hash: last.hash });
      return last.sequence;
    });
  }

  async function writeTogether(transaction: Database, commits: Commit[]): Promise<void> {
    await applyChanges(transaction, commits.flatMap(changesOf));
  }

  function changesOf({ events, unreadable }: Commit): ReturnType<Projection["changesFor"]> {
    try {
      if (unreadable) throw new Error(unreadable.reason);
      return events.flatMap(projection.changesFor);
    } catch (error) {
      throw new Poisoned(messageOf(error));
    }
  }

  async function writeOneByOne(transaction: Database, commits: Commit[]): Promise<void> {
    for (const commit of commits) {
      const { sequence, unreadable } = commit;
      if (unreadable?.newer)
        throw new Error(`commit ${sequence} was written by a newer Fieldcast (${unreadable.reason})`);
      if (unreadable)
        await skip(transaction, { sequence, event_offset: 0, event_type: null, error: unreadable.reason });
      for (const event of commit.events) await writeAlone(transaction, commit, event);
    }
  }

  async function writeAlone(transaction: Database, commit: Commit, event: RecordedEvent): Promise<void> {
    await sql`savepoint event`.execute(transaction);
    try {
      await applyChanges(transaction, changesOf({ ...commit, events: [event] }));
    } catch (error) {
      if (!isPoison(error)) throw error;
      await sql`rollback to savepoint event`.execute(transaction);
      await skip(transaction, {
        sequence: event.sequence,
        event_offset: event.offset,
        event_type: event.body.type,
        error: messageOf(error),
      });
    }
    await sql`release savepoint event`.execute(transaction);
  }

  async function skip(transaction: Database, skipped: Omit<Skipped, "projection">): Promise<void> {
    await recordSkipped(transaction, { projection: name, ...skipped });
    metrics.projectionSkips.inc({ projection: name });
    logger.error(
      { projection: name, position: skipped.sequence, cause: skipped.error },
      "Skipped an event that a read model cannot apply",
    );
  }

  async function catchUp(stopped: AbortSignal): Promise<void> {
    for await (const page of log.read({ after: applied, upTo: log.position })) {
      const after = applied;
      applied = await apply(after, page, writeTogether).catch((error: unknown) => {
        if (isPoison(error)) return apply(after, page, writeOneByOne);
        throw error;
      });
      showLag();
      if (stopped.aborted || applied !== page.at(-1)?.sequence) return;
    }
  }

  const worker = repeat({ what: `update the ${name} read models`, pauseMs: 200, logger }, async (stopped) => {
    showLag();
    applied = (await prepare(database, projection, log.holds)).sequence;
    for (let lookedAtMs = performance.now(); !stopped.aborted; await bell.wait(stopped, GATHER_MS)) {
      if (applied < log.position) {
        await catchUp(stopped);
      } else if (performance.now() - lookedAtMs > LOOK_AGAIN_MS) {
        lookedAtMs = performance.now();
        applied = await apply(applied, [], writeTogether);
      }
    }
  });
  return { stop: worker.stop, hurry: () => bell.ring() };
}

class Poisoned extends Error {}

function isPoison(error: unknown): boolean {
  return error instanceof Poisoned || isBadData(error);
}
