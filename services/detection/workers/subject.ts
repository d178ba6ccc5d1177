import type { FrameFailed, HasJob, Job, JobAggregate } from "#domain/detection/job.js";
import type { AreaContext } from "../../area/area.js";
import type { Runner } from "../inference/runner.js";
import type { ScannedImage } from "../media/scanning.js";
import type { DetectionMetrics } from "../metrics.js";
import type { DetectionSettings } from "../settings.js";

export interface JobSources extends AreaContext {
  runner: Runner;
  settings: DetectionSettings;
  counts: DetectionMetrics;
}

export interface JobLook extends ScannedImage {
  /** Upright, for the outside service. */
  picture(): Promise<Buffer>;
}

/** A kind of thing that jobs run on. */
export interface Subject<State extends HasJob> {
  aggregate: JobAggregate<State>;
  /** What the outside service knows one of them by. */
  idField: "mediaId" | "flightId";
  /** Short jobs have a queue of their own, so that a photo never waits for a video. */
  isShort(state: State): boolean;
  /** What is left of the job. It must not keep `state`, which is live. */
  looks(id: string, state: State, job: Job, signal: AbortSignal): AsyncIterable<JobLook | FrameFailed>;
  /** Work that is due while no job runs. */
  chore?(id: string, state: State): ((signal: AbortSignal) => Promise<void>) | undefined;
}
