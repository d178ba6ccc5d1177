import { randomUUID } from "node:crypto";
import { Refusal } from "#domain/decision.js";
import { finishImport, noteImportProgress } from "#domain/maps/import-decisions.js";
import { finishArchive, finishRegion, noteProgress, startJob } from "#domain/maps/job-decisions.js";
import type { ImportOutcome, ImportRequest, Outcome } from "#domain/maps/job-events.js";
import { jobQueueAggregate, type OpenJob, readyJobs } from "#domain/maps/job-queue.js";
import { LostBlob } from "#infra/blobs/blobs.js";
import { type Origin, systemOrigin } from "#infra/event-log/entities/command.js";
import type { EventStore } from "#infra/event-log/event-store.js";
import { answerPeers, askPeer } from "#infra/event-log/nats/peers.js";
import { messageOf } from "#infra/process/errors.js";
import { retry } from "#infra/process/retry.js";
import { pause, Wakeup } from "#infra/process/waiting.js";
import { createWorkQueue } from "#infra/process/work-queue.js";
import { createTaskGroup, repeat, type Worker } from "#infra/process/worker.js";
import type { AreaContext } from "../../area/area.js";
import { type Jobs, NO_TILES } from "../commands/jobs.js";
import { workOnArchive } from "./archive-work.js";
import { workOnImport } from "./import-work.js";
import type { JobSources } from "./job-sources.js";
import { workOnRegion } from "./region-work.js";

const CHECK_HOLDERS_MS = 2000;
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
  given: Omit<JobSources, "oneAtATime">,
  { logger, metrics }: Pick<AreaContext, "logger" | "metrics">,
): Worker {
  metrics.jobs.set(MAP_JOBS, 0);
  metrics.jobFailures.inc(MAP_JOBS, 0);
  const workerId = randomUUID();
  const sources = { ...given, oneAtATime: createWorkQueue({ atOnce: 1 }) };
  const tasks = createTaskGroup();
  const stopped = tasks.signal;
  const running = new Set<string>();
  const wakeup = new Wakeup();
  const stopAnswering = answerPeers(store.broker, workerId, () => true);
  const stopListening = store.log.listen(({ stream }) => stream.kind === jobQueueAggregate.kind && wakeup.notify());
  let hasOpenJobs = true;

  async function takeJobs(): Promise<void> {
    const ready = readyJobs(await jobs.queue());
    hasOpenJobs = ready.length > 0;
    const isThere = new Map<string, boolean | undefined>();
    for (const job of ready) {
      if (running.size >= sources.settings.regionsAtOnce || stopped.aborted) return;
      const [key, holder] = [`${job.kind} ${job.id}`, job.workerId];
      if (running.has(key)) continue;
      if (holder && holder !== workerId) {
        if (!isThere.has(holder)) isThere.set(holder, await askPeer(store.broker, holder, ""));
        if (isThere.get(holder)) continue;
      }
      const work = runJob(job, holder).catch(async (error: unknown) => {
        if (!stopped.aborted)
          logger.warn({ err: error, [job.kind]: job.id }, "A map job was interrupted; it will go on");
        await pause(RETRY_MS, stopped);
      });
      const release = (): void => {
        running.delete(key);
        metrics.jobs.dec(MAP_JOBS);
        wakeup.notify();
      };
      metrics.jobs.inc(MAP_JOBS);
      running.add(key);
      tasks.add(work.finally(release));
    }
  }

  async function runJob({ kind, id, cause }: OpenJob, holder: string | undefined): Promise<void> {
    const { eventId: causationId, correlationId, traceparent } = cause;
    const origin = (): Origin => ({ ...systemOrigin("tiler"), causationId, correlationId, traceparent });
    await jobs.decide(origin(), (queue, { nowMs }) => startJob(queue, { kind, id }, workerId, holder, nowMs));
    const { workerId: taker, startedAtMs = 0, file } = (await jobs.queue())[kind].get(id) ?? {};
    if (taker !== workerId) return;

    if (file) return runImport(file, origin);
    if (kind === "archive") {
      const route = await jobs.route(id);
      const outcome = await outcomeOf(() => sources.oneAtATime.run(() => workOnArchive(route, sources, stopped)));
      return jobs.decide(origin(), (queue, { nowMs }) => finishArchive(queue, id, outcome, nowMs));
    }
    const region = await jobs.region(id);
    let counts = NO_TILES;
    const report = (): void =>
      void jobs.decide(origin(), (queue, { nowMs }) => noteProgress(queue, id, { ...counts }, nowMs)).catch(() => {});
    const reporting = setInterval(report, PROGRESS_MS);
    const outcome = await outcomeOf(() => {
      counts = { ...NO_TILES };
      return workOnRegion({ region, startedAtMs, counts, origin, stopped }, sources);
    }).finally(() => clearInterval(reporting));
    await jobs.decide(origin(), (queue, { nowMs }) =>
      finishRegion(queue, id, { counts, missingTiles: [], ...outcome }, nowMs),
    );
  }

  async function runImport(request: ImportRequest, origin: () => Origin): Promise<void> {
    const [id, progress] = [request.importId, { done: 0, total: 0 }];
    const report = (): Promise<void> =>
      jobs.decide(origin(), (queue, { nowMs }) => noteImportProgress(queue, id, { ...progress }, nowMs));
    const reporting = setInterval(() => report().catch(() => {}), PROGRESS_MS);
    const work = (): Promise<ImportOutcome> => workOnImport({ request, progress, origin, stopped, logger }, sources);
    const outcome = await outcomeOf(work).finally(() => clearInterval(reporting));
    await report();
    await jobs.decide(origin(), (queue, { nowMs }) => finishImport(queue, id, outcome, nowMs));
    await retry(() => sources.sweeper.sweep([request.sha256], stopped), {
      backoff: { firstMs: RETRY_MS, maxMs: 60_000 },
      signal: stopped,
    });
  }

  /** An outage of the log or the blob store is waited out. Any other fault fails the job, so that it frees its place. */
  async function outcomeOf<Result extends Outcome>(work: () => Promise<Result>): Promise<Result | Outcome> {
    const isOutage = (error: unknown): boolean =>
      error instanceof Refusal && error.kind === "unavailable" && !(error instanceof LostBlob);
    const noteFailure = (error: unknown): void => {
      logger.error({ err: error }, "A map job failed");
      metrics.jobFailures.inc(MAP_JOBS);
    };
    return retry(work, {
      backoff: { firstMs: RETRY_MS, maxMs: RETRY_MS },
      signal: stopped,
      shouldRetry: (error, failures) => !isOutage(error) && failures + 1 < ATTEMPTS,
      onRetry: noteFailure,
    }).catch((error: unknown) => {
      if (stopped.aborted || isOutage(error)) throw error;
      noteFailure(error);
      return { files: [], error: messageOf(error) };
    });
  }

  repeat({ what: "look for map jobs", pauseMs: 10, logger, tasks }, async () => {
    hasOpenJobs = true;
    await takeJobs().finally(() => wakeup.wait(stopped, hasOpenJobs ? CHECK_HOLDERS_MS : undefined));
  });
  return {
    async stop() {
      await tasks.stop();
      stopListening();
      stopAnswering();
    },
  };
}
