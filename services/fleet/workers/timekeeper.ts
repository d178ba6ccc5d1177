import { CATALOG_ID, catalogAggregate } from "#domain/fleet/catalog.js";
import type { Plan } from "#domain/fleet/events.js";
import { passTime, watchedIn } from "#domain/fleet/rollouts.js";
import { systemOrigin } from "#infra/event-log/entities/command.js";
import type { Entities } from "#infra/event-log/entities/entities.js";
import type { Stopwatches } from "#infra/event-log/kept-stopwatches.js";
import type { EventLog } from "#infra/event-log/log/log.js";
import type { Uptime } from "#infra/process/uptime.js";
import { repeat, type Worker } from "#infra/process/worker.js";
import type { Logger } from "#infra/telemetry/logger.js";
import type { Presences } from "../commands/presence.js";

const TICK_MS = 200;
const MAX_LOOK_EVERY_MS = 30_000;
/** Twice the time between a device's polls. */
const MAX_GRACE_MS = 600_000;

export interface TimekeeperSources {
  log: EventLog;
  entities: Entities;
  presences: Presences;
  uptime: Uptime;
  stopwatches: Stopwatches;
  logger: Logger;
}

/** A deadline is noticed within a tenth of its length. */
function lookEveryMs({ silenceSeconds, soakSeconds }: Plan): number {
  return Math.min(MAX_LOOK_EVERY_MS, 100 * silenceSeconds, 100 * soakSeconds || Infinity);
}

/** Lets time pass for the running rollouts. Any number of copies may run. */
export function startTimekeeper({ log, entities, presences, uptime, stopwatches, logger }: TimekeeperSources): Worker {
  const lookedAtMs = new Map<string, number>();

  async function round(stopped: AbortSignal): Promise<void> {
    const seen = log.position;
    const { running, releases } = await entities.read(catalogAggregate, CATALOG_ID);
    for (const releaseId of lookedAtMs.keys()) {
      if (running.has(releaseId)) continue;
      lookedAtMs.delete(releaseId);
      stopwatches.forget(releaseId);
    }
    for (const releaseId of [...running]) {
      const release = releases.get(releaseId);
      const plan = release?.plan;
      if (!plan || performance.now() < (lookedAtMs.get(releaseId) ?? -Infinity) + lookEveryMs(plan)) continue;
      // Taken first, so that no sign of life from before this time can be missed.
      const nowMs = uptime.nowMs();
      const presence = await presences.of(watchedIn(release));
      // While the server or its log was away, no device could be heard. So they get some time after either is back.
      const judgesSilence = uptime.backForMs() >= Math.min(MAX_GRACE_MS, plan.silenceSeconds * 1000);
      await entities.execute(catalogAggregate, CATALOG_ID, systemOrigin("fleet"), {
        decide: (catalog) =>
          passTime(catalog, releaseId, {
            nowMs,
            timeOf: stopwatches.of(releaseId).lookBack(),
            presence,
            judgesSilence,
          }),
        answer() {},
      });
      lookedAtMs.set(releaseId, performance.now());
    }
    if (running.size === 0) await log.passed(seen, stopped);
  }

  return repeat({ what: "watch the rollouts", pauseMs: TICK_MS, logger }, round);
}
