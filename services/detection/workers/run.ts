import { Refusal } from "#domain/decision.js";
import {
  endingAfter,
  type FrameAnnotated,
  type FrameFailed,
  type HasJob,
  type Job,
  type JobEvent,
  record,
} from "#domain/detection/job.js";
import { derivedId, systemOrigin } from "#infra/event-log/entities/command.js";
import type { Sweeper } from "../../blobs/sweeper.js";
import { isLasting, reasonFor } from "./failures.js";
import type { JobLook, JobSources, Subject } from "./subject.js";

/** Progress without a finding is stored at most this often, and at least this often even if the percentage stands still. */
const PROGRESS_MS = { least: 500, most: 15_000 };

export interface JobRun<State extends HasJob> {
  subject: Subject<State>;
  id: string;
  /** A copy, as of when the work was taken up. */
  job: Job;
  looks: AsyncIterable<JobLook | FrameFailed>;
  sweeper: Sweeper;
  signal: AbortSignal;
}

/** Works a job to its end. It rejects if something that it needs is away, and can then be called again. */
export async function runJob<State extends HasJob>(sources: JobSources, run: JobRun<State>): Promise<void> {
  const { store, blobs, vault, settings, counts, logger } = sources;
  const { subject, id, job, signal } = run;
  const { eventId: causationId, correlationId, traceparent } = job.started;
  let { lastFrame, percent, failedFrames = 0 } = job;
  let storedAtMs = performance.now();
  let hasWarned = false;
  const post =
    settings.annotations &&
    (await (await import("./poster.js")).openPoster(settings.annotations, { vault, tokensId: job.tokensId, signal }));

  async function tell(event: JobEvent): Promise<void> {
    const origin = { ...systemOrigin("detector"), causationId, correlationId, traceparent };
    const place = { run: job.run, lastFrame };
    await store.entities.execute(subject.aggregate, id, origin, {
      decide: (state) => record(state, place, [event]),
      answer() {},
    });
    storedAtMs = performance.now();
    if ("frame" in event) ({ frame: lastFrame, percent } = event);
  }

  /** Before the event is stored, so that a crash can repeat a post, under the same key, but never lose one. */
  async function postAnnotation(look: JobLook): Promise<string | undefined> {
    if (!post) return undefined;
    const { frame, timeSeconds: time, detections } = look;
    const image = (await look.picture()).toString("base64");
    const failure = await post(
      { [subject.idField]: id, frame, time, detections, image },
      derivedId(causationId, `${frame}`),
    );
    counts.posts.inc({ outcome: failure ? "failed" : "posted" });
    if (failure && !hasWarned) logger.warn({ [subject.idField]: id }, `Could not post an annotation. ${failure}`);
    hasWarned ||= failure !== undefined;
    return failure;
  }

  async function report(look: JobLook): Promise<void> {
    const { frame, timeSeconds, width, height, model, detections } = look;
    const postError = await postAnnotation(look);
    const sha256 = look.jpeg && (await blobs.put(look.jpeg)).sha256;
    const event: FrameAnnotated = {
      type: "FrameAnnotated",
      ...{ frame, timeSeconds, width, height, model, sha256, postError, detections },
      percent: Math.max(percent, look.percent),
    };
    await tell(event).catch(async (error: unknown) => {
      // The job was stopped or its media deleted, and no event will lead to this frame.
      if (sha256 && error instanceof Refusal && error.kind === "conflict") await run.sweeper.sweep([sha256]);
      throw error;
    });
  }

  try {
    for await (const look of run.looks) {
      if ("reason" in look) {
        await tell(look);
        failedFrames += 1;
        counts.failedImages.inc();
        continue;
      }
      counts.jobImages.inc();
      const quietMs = performance.now() - storedAtMs;
      if (look.isReported) await report(look);
      else if (quietMs >= (look.percent > percent ? PROGRESS_MS.least : PROGRESS_MS.most)) {
        await tell({ type: "DetectionProgressed", frame: look.frame, percent: Math.max(percent, look.percent) });
      }
    }
    await tell(endingAfter(failedFrames));
    counts.jobs.inc({ outcome: failedFrames > 0 ? "failed" : "finished" });
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof Refusal && error.kind === "not_found") return tell({ type: "DetectionDiscarded" });
    if (!isLasting(error)) throw error;
    await tell({ type: "DetectionFailed", reason: reasonFor(error), percent });
    counts.jobs.inc({ outcome: "failed" });
  }
}
