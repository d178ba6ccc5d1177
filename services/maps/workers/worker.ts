import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { finishArchive, finishRegion, noteProgress, startJob } from "#domain/maps/job-decisions.js";
import type { Outcome } from "#domain/maps/job-events.js";
import { jobQueueAggregate, type OpenJob, readyJobs } from "#domain/maps/job-queue.js";
import { type Origin, systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import { repeat, type Stoppable } from "#infra/process/background.js";
import { messageOf } from "#infra/process/errors.js";
import { URGENCY } from "#infra/process/turns.js";
import { Bell, pause } from "#infra/process/waiting.js";
import type { AreaContext } from "../../area/area.js";
import { LostBlob } from "../commands/copies.js";
import { type Jobs, NO_TILES } from "../commands/jobs.js";
import { workOnArchive } from "./archive-work.js";
import { workOnRegion } from "./region-work.js";
import type { Workshop } from "./workshop.js";

const ROLL_CALL_MS = 2000;
const PROGRESS_MS = 2000;
const RETRY_MS = 1000;
const ATTEMPTS = 3;
const MAP_JOBS = { kind: "map" };

/**
 * Works on the open jobs, and takes over those of a worker that no longer answers. If that one was only slow, both
 * work on the job, and the first to finish is recorded.
 */
export function startWorker(
  store: EventStore,
  jobs: Jobs,
  workshop: Workshop,
  { logger, metrics }: Pick<AreaContext, "logger" | "metrics">,
): Stoppable {
  metrics.jobs.set(MAP_JOBS, 0);
  metrics.jobFailures.inc(MAP_JOBS, 0);
  const workerId = randomUUID();
  const inHand = new Map<string, Promise<void>>();
  const bell = new Bell();
  const stopAnswering = answerPeers(store.broker, workerId, () => true);
  const stopListening = store.log.listen(({ stream }) => stream.kind === jobQueueAggregate.kind && bell.ring());
  let hasOpenJobs = true;

  async function takeJobs(stopped: AbortSignal): Promise<void> {
    const ready = readyJobs(await jobs.queue());
    hasOpenJobs = ready.length > 0;
    const isThere = new Map<string, boolean | undefined>();
    for (const job of ready) {
      if (inHand.size >= workshop.settings.regionsAtOnce || stopped.aborted) return;
      const [key, holder] = [`${job.kind} ${job.id}`, job.workerId];
      if (inHand.has(key)) continue;
      if (holder && holder !== workerId) {
        if (!isThere.has(holder)) isThere.set(holder, await askPeer(store.broker, holder, ""));
        if (isThere.get(holder)) continue;
      }
      const work = carryOut(job, holder, stopped).catch(async (error: unknown) => {
        if (!stopped.aborted)
          logger.warn({ err: error, [job.kind]: job.id }, "A map job was interrupted; it will go on");
        await pause(RETRY_MS, stopped);
      });
      const release = (): void => {
        inHand.delete(key);
        metrics.jobs.dec(MAP_JOBS);
        bell.ring();
      };
      metrics.jobs.inc(MAP_JOBS);
      inHand.set(key, work.finally(release));
    }
  }

  async function carryOut(
    { kind, id, cause }: OpenJob,
    holder: string | undefined,
    stopped: AbortSignal,
  ): Promise<void> {
    const { eventId: causationId, correlationId, traceparent } = cause;
    const origin = (): Origin => ({ ...systemOrigin("tiler"), causationId, correlationId, traceparent });
    await jobs.decide(origin(), (queue, { nowMs }) => startJob(queue, { kind, id }, workerId, holder, nowMs));
    const { workerId: taker, startedAtMs = 0 } = (await jobs.queue())[kind].get(id) ?? {};
    if (taker !== workerId) return;

    if (kind === "archive") {
      const route = await jobs.route(id);
      const zip = () =>
        workshop.oneAtATime.take({ urgency: URGENCY.job }, () => workOnArchive(route, workshop, stopped));
      const outcome = await outcomeOf(zip, stopped);
      return jobs.decide(origin(), (queue, { nowMs }) => finishArchive(queue, id, outcome, nowMs));
    }
    const region = await jobs.region(id);
    let counts = NO_TILES;
    const report = (): void =>
      void jobs.decide(origin(), (queue, { nowMs }) => noteProgress(queue, id, { ...counts }, nowMs)).catch(() => {});
    const reporting = setInterval(report, PROGRESS_MS);
    const outcome = await outcomeOf(() => {
      counts = { ...NO_TILES };
      return workOnRegion({ region, startedAtMs, counts, origin, stopped }, workshop);
    }, stopped).finally(() => clearInterval(reporting));
    await jobs.decide(origin(), (queue, { nowMs }) =>
      finishRegion(queue, id, { counts, missingTiles: [], ...outcome }, nowMs),
    );
  }

  /** An outage of the log or the blob store is waited out. Any other fault fails the job, so that it frees its place. */
  async function outcomeOf<Result extends Outcome>(
    work: () => Promise<Result>,
    stopped: AbortSignal,
  ): Promise<Result | Outcome> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work();
      } catch (error) {
        const isOutage = error instanceof Refusal && error.kind === "unavailable" && !(error instanceof LostBlob);
        if (stopped.aborted || isOutage) throw error;
        logger.error({ err: error }, "A map job failed");
        metrics.jobFailures.inc(MAP_JOBS);
        if (attempt === ATTEMPTS) return { files: [], error: messageOf(error) };
        await pause(RETRY_MS, stopped);
      }
    }
  }

  const looking = repeat({ what: "look for map jobs", pauseMs: 10, logger }, async (stopped) => {
    hasOpenJobs = true;
    await takeJobs(stopped).finally(() => bell.wait(stopped, hasOpenJobs ? ROLL_CALL_MS : undefined));
  });
  return {
    async stop() {
      await looking.stop();
      await Promise.all(inHand.values());
      stopListening();
      stopAnswering();
    },
  };
}
