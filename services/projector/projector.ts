import type { Witnesses } from "#infra/event-log/guard/witnesses.js";
import type { Commit } from "#infra/event-log/log/commit.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import { SCHEMA } from "#infra/postgres/database.js";
import { prepare } from "#infra/postgres/prepare.js";
import {
  type Checkpoint,
  type Copy,
  checkpointOf,
  isOfRelease,
  lockCheckpoint,
  recordSkipped,
  type Skipped,
  saveCheckpoint,
  skippedBy,
} from "#infra/postgres/projection.js";
import { rebuildOf } from "#infra/postgres/rebuilds.js";
import { skipAhead } from "#infra/postgres/skip-ahead.js";
import { type Plan, planWrite, type Refused, type Write } from "#infra/postgres/writing.js";
import { linkedController } from "#infra/process/signals.js";
import { pause, Wakeup, Watermark } from "#infra/process/waiting.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { ReadPages } from "./shared-pages.js";

/** Events are gathered for this long, unless a reader is waiting, so that a busy log costs few transactions. */
const GATHER_MS = 100;
/** A database that crashed may have lost its last transactions. On an idle log it is looked at seldom, unless a reader asks. */
const [RECHECK_MS, IDLE_RECHECK_MS] = [1000, 15_000];
/** In a long catch-up, pages that are all about other areas move the checkpoint only this often. */
const SKIP_AHEAD_MS = 500;

export interface ProjectorSources {
  log: EventLog;
  witnesses: Witnesses;
  readPages: ReadPages;
  logger: Logger;
  metrics: Metrics;
  /** Preparing the live tables may have asked for a rebuild. */
  onPrepared?(): void;
}

export interface Projector extends Worker {
  /** The last commit that the tables were seen to hold. */
  applied: Watermark;
  /** A reader is waiting. */
  hurry(): void;
}

interface Batch {
  /** The tables must hold this commit. Any between it and the page change nothing. */
  after: number;
  page: Commit[];
  write: Write;
}

/** What a copy's tables are called when their checkpoint shows that the log has lost commits. */
export function witnessOf({ projection: { name }, schema }: Omit<Copy, "database">): string {
  return schema === SCHEMA ? `the ${name} read models` : `the ${name} read models in ${schema}`;
}

/** Keeps one copy of a projection's tables current with the log. */
export function startProjector(copy: Copy, sources: ProjectorSources): Projector {
  const { log, witnesses, readPages, logger, metrics } = sources;
  const { projection, schema } = copy;
  const { name } = projection;
  const isLive = schema === SCHEMA;
  const wakeup = new Wakeup();
  const applied = new Watermark(0);
  // An alert sees the first skip only if the series was there before it.
  metrics.projectionSkips.inc({ projection: name }, 0);
  const plan = (commits: Commit[]): Plan => planWrite(commits, projection.changesFor, schema);

  function requireOwnRelease(checkpoint: Checkpoint | undefined): Checkpoint {
    if (isOfRelease(checkpoint, projection)) return checkpoint;
    throw new Error("its checkpoint is gone or belongs to another release");
  }

  /** False if the page did not follow on from the tables: another projector was there first, or the database went back. */
  async function apply({ after, page, write }: Batch, onSent: () => void): Promise<boolean> {
    const { sequence, skipped } = await copy.database.transaction().execute(async (database) => {
      const locked = { ...copy, database };
      const stored = requireOwnRelease(await lockCheckpoint(locked));
      const commits = page.filter(({ sequence }) => sequence > stored.sequence);
      const last = commits.at(-1);
      if (!last || stored.sequence < after || (isLive && (await rebuildOf(database, name))?.phase === "swapping"))
        return { sequence: stored.sequence, skipped: [] };
      const refused = await (commits.length === page.length ? write : plan(commits).write)(database, onSent);
      const skipped = skippedIn(commits, refused);
      for (const one of skipped) await recordSkipped(locked, one);
      await saveCheckpoint(locked, { ...stored, sequence: last.sequence, hash: last.hash });
      return { sequence: last.sequence, skipped };
    });
    applied.raise(sequence);
    for (const { sequence: position, error: cause } of isLive ? skipped : []) {
      metrics.projectionSkips.inc({ projection: name });
      logger.error({ projection: name, position, cause }, "Skipped an event that a read model cannot apply");
    }
    return sequence === page.at(-1)?.sequence;
  }

  /** Reads and plans each page while Postgres writes the one before. */
  async function catchUp(stopped: AbortSignal): Promise<void> {
    let after = applied.value;
    let applying = Promise.resolve(true);
    let sentAtMs = -Infinity;
    const upTo = log.position;
    try {
      for await (const page of readPages(after, stopped)) {
        const { write, isEmpty } = plan(page);
        const end = page.at(-1)?.sequence ?? after;
        if (!(await applying) || stopped.aborted) return;
        const isDue = end >= upTo || performance.now() - sentAtMs > SKIP_AHEAD_MS;
        const last = page.at(-1);
        if (last && isEmpty && !page.some(({ unreadable }) => unreadable)) {
          if (!isDue) continue;
          if (await skipAhead(copy, after, last)) {
            applied.raise(end);
            [after, sentAtMs] = [end, performance.now()];
            continue;
          }
        }
        await new Promise<void>((onSent) => {
          applying = apply({ after, page, write }, onSent);
          applying.then(() => onSent(), onSent);
        });
        [after, sentAtMs] = [end, performance.now()];
      }
    } finally {
      await applying;
    }
  }

  async function rest(stopped: AbortSignal): Promise<void> {
    if (applied.value < log.position) return wakeup.wait(stopped, GATHER_MS);
    const ended = linkedController(stopped);
    void log.passed(applied.value, ended.signal).then(async () => {
      await pause(GATHER_MS, ended.signal);
      ended.abort();
    });
    await wakeup.wait(ended.signal, log.guard.isIdle ? IDLE_RECHECK_MS : RECHECK_MS + GATHER_MS);
    ended.abort();
  }

  const what = `${isLive ? "update" : "rebuild"} the ${name} read models`;
  const worker = repeat({ what, pauseMs: 200, logger }, async (stopped) => {
    // The rows stay as they are, since they may be all that is left of what the log has lost.
    if (log.guard.obstacle) return;
    const prepared = await prepare(copy, (mark) => witnesses.consult(witnessOf(copy), async () => mark));
    await witnesses.enlist(witnessOf(copy));
    applied.raise(prepared.sequence);
    if (isLive) sources.onPrepared?.();
    for (let lookedAtMs = performance.now(); !stopped.aborted; await rest(stopped)) {
      if (log.guard.obstacle) return;
      if (applied.value < log.position) {
        await catchUp(stopped);
      } else if (performance.now() - lookedAtMs >= RECHECK_MS) {
        lookedAtMs = performance.now();
        // If somebody has dropped that table, this fails, and the next try makes it again.
        await skippedBy(copy);
        applied.raise(requireOwnRelease(await checkpointOf(copy)).sequence);
      }
    }
  });
  return { applied, stop: worker.stop, hurry: () => wakeup.notify() };
}

function skippedIn(commits: Commit[], refused: Refused[]): Skipped[] {
  const skipped: Skipped[] = [];
  for (const { sequence, unreadable } of commits) {
    if (unreadable?.newer)
      throw new Error(`commit ${sequence} was written by a newer Fieldcast (${unreadable.reason})`);
    if (unreadable) skipped.push({ sequence, event_offset: 0, event_type: null, error: unreadable.reason });
  }
  for (const { event, error } of refused)
    skipped.push({ sequence: event.sequence, event_offset: event.offset, event_type: event.body.type, error });
  return skipped;
}
