import { type Database, SCHEMA } from "#infra/postgres/database.js";
import { codeOf, isContention, isOutage } from "#infra/postgres/failures.js";
import { prepare } from "#infra/postgres/prepare.js";
import { type Copy, checkpointOf, type Projection } from "#infra/postgres/projection.js";
import {
  advance,
  dropLeftovers,
  isRunning,
  type Rebuild,
  rebuildOf,
  runningRebuilds,
  schemaOf,
} from "#infra/postgres/rebuilds.js";
import { swap } from "#infra/postgres/swap.js";
import { messageOf } from "#infra/process/errors.js";
import type { Disk } from "#infra/process/reserve.js";
import { pause, Wakeup } from "#infra/process/waiting.js";
import { createTaskGroup, repeat, type Worker } from "#infra/process/worker.js";
import { type Projector, type ProjectorSources, startProjector } from "./projector.js";

/** For a rebuild that was asked for through another process. */
const LOOK_MS = { busy: 500, idle: 10_000 };
/** The least between two looks, so that a rebuild which is interrupted does not spin. */
const AGAIN_MS = 500;
const STEP_MS = 20;
/** A copy that reaches the log's position this quickly can answer reads. */
const CURRENT_WITHIN_MS = 500;

export interface Rebuilder extends Worker {
  /** A rebuild has been asked for. */
  look(): void;
  /** A reader is waiting. */
  hurry(projection: Projection): void;
}

/**
 * Carries out the rebuilds that the database lists. All of their state is there too, so every projector may work on
 * the same one, and any can go on after a crash.
 */
export function startRebuilder(
  database: Database,
  projections: readonly Projection[],
  sources: ProjectorSources,
  disk?: Disk,
): Rebuilder {
  const { log, logger } = sources;
  const wakeup = new Wakeup();
  const tasks = createTaskGroup();
  const stopped = tasks.signal;
  const running = new Set<Projection>();
  /** The last of each, so that a lasting one is logged once. */
  const lastErrors = new Map<Projection, string>();
  const followers = new Map<Projection, Projector>();

  async function step(copy: Copy, rebuild: Rebuild): Promise<void> {
    const { projection } = copy;
    // A swap goes on, since the live tables stand still until it ends.
    if (rebuild.phase === "requested" || rebuild.phase === "building") disk?.requireRoom("a rebuild's tables");
    if (rebuild.phase === "requested") {
      await prepare(copy, log.holds);
      await advance(database, rebuild, { phase: "building" });
    }
    const follower = followers.get(projection) ?? startProjector(copy, sources);
    followers.set(projection, follower);
    const position = log.position;
    follower.hurry();
    if (!(await follower.applied.reachedWithin(position, CURRENT_WITHIN_MS))) return;
    if (rebuild.phase === "building") await advance(database, rebuild, { phase: "swapping" });
    if (rebuild.phase === "swapping") await swap(copy, rebuild, log, stopped);
    if (rebuild.phase === "settling") {
      await pause(CURRENT_WITHIN_MS / 2, stopped);
      const live = await checkpointOf({ ...copy, schema: SCHEMA });
      if (live && live.sequence >= position) await advance(database, rebuild, { phase: "done" });
    }
  }

  async function runRebuild(projection: Projection, first: Rebuild): Promise<void> {
    const copy = { database, projection, schema: schemaOf(first) };
    let rebuild: Rebuild | undefined = first;
    while (rebuild?.id === first.id && isRunning(rebuild) && !stopped.aborted) {
      try {
        await step(copy, rebuild);
      } catch (error) {
        if (!codeOf(error) || isOutage(error)) throw error;
        if (!isContention(error)) await advance(database, rebuild, { phase: "failed", error: messageOf(error) });
      }
      await pause(STEP_MS, stopped);
      rebuild = await rebuildOf(database, projection.name);
    }
    if (rebuild?.phase === "done") logger.info(rebuild, `Rebuilt the ${projection.name} read models`);
    if (rebuild?.phase === "failed") logger.error(rebuild, `The rebuild of the ${projection.name} read models failed`);
  }

  function begin(projection: Projection, rebuild: Rebuild): Promise<void> {
    running.add(projection);
    return runRebuild(projection, rebuild)
      .catch((error: unknown) => {
        if (stopped.aborted || lastErrors.get(projection) === messageOf(error)) return;
        lastErrors.set(projection, messageOf(error));
        logger.warn({ err: error, projection: projection.name }, "A rebuild was interrupted, and will go on");
      })
      .then(async () => {
        await followers.get(projection)?.stop();
        followers.delete(projection);
        running.delete(projection);
        wakeup.notify();
      });
  }

  repeat({ what: "look for rebuilds", pauseMs: AGAIN_MS, logger, tasks }, async () => {
    try {
      for (const rebuild of await runningRebuilds(database)) {
        const projection = projections.find(({ name }) => name === rebuild.projection);
        if (projection && !running.has(projection)) tasks.add(begin(projection, rebuild));
      }
      await dropLeftovers(database);
    } catch (error) {
      // The projectors of the live tables report an outage.
      if (!isOutage(error) && !isContention(error)) throw error;
      return;
    }
    await wakeup.wait(stopped, LOOK_MS[log.guard.isIdle ? "idle" : "busy"]);
  });

  return {
    look: () => wakeup.notify(),
    hurry: (projection) => followers.get(projection)?.hurry(),
    stop: tasks.stop,
  };
}
