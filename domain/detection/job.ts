import type { Aggregate, DomainEvent, Stamp } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import type { DetectionConfig } from "./config.js";
import type { Findings } from "./detections.js";
import type { Sighted } from "./reporting.js";

export interface FrameAnnotated extends Findings {
  type: "FrameAnnotated";
  /** A video's frames count from 0, a photo is frame 0, and a flight's photos have their own numbers. */
  frame: number;
  /** From the start of a video; otherwise 0. */
  timeSeconds: number;
  /** The model's name, which may change during a job. */
  model: string;
  /** Of a video's frame, as a JPEG. */
  sha256?: string;
  percent: number;
  /** Why the outside service did not get it. */
  postError?: string;
}

/** A flight's photo that could not be searched. The job goes on with the next. */
export interface FrameFailed {
  type: "FrameFailed";
  frame: number;
  name: string;
  reason: string;
  percent: number;
}

/** A run of the model over one media or one flight. A new run takes the place of the last, and of what that found. */
export type JobEvent =
  | { type: "DetectionStarted"; run: number; config: DetectionConfig; tokensId?: string; isBrought?: true }
  | FrameAnnotated
  | FrameFailed
  | { type: "DetectionProgressed"; frame: number; percent: number }
  | { type: "DetectionFinished" }
  | { type: "DetectionStopped"; percent: number }
  | { type: "DetectionFailed"; reason: string; percent: number }
  /** Its flight was deleted while it ran. */
  | { type: "DetectionDiscarded" };

export const JOB_STATES = ["running", "finished", "stopped", "failed"] as const;
export type JobState = (typeof JOB_STATES)[number];

export interface Job {
  run: number;
  state: JobState;
  config: DetectionConfig;
  /** Names the caller's tokens in the vault. */
  tokensId?: string;
  /** A client runs the model and brings the findings, so no detector takes the job. */
  isBrought?: true;
  started: Stamp;
  /** The frames up to this one are dealt with. */
  lastFrame: number;
  percent: number;
  /** How many of those failed. Unset for none. */
  failedFrames?: number;
  /** While it runs. */
  lastReported?: Sighted;
}

export interface HasJob {
  job?: Job;
}

const STATES: Readonly<Record<string, JobState>> = {
  DetectionStarted: "running",
  DetectionFinished: "finished",
  DetectionStopped: "stopped",
  DetectionDiscarded: "stopped",
  DetectionFailed: "failed",
};

/** Undefined for an event that leaves the state as it is. */
export function stateAfter({ type }: JobEvent): JobState | undefined {
  return STATES[type];
}

export function evolveJob(owner: HasJob, event: JobEvent, stamp: Stamp): void {
  if (event.type === "DetectionStarted") {
    const { type: _, ...start } = event;
    owner.job = { ...start, state: "running", started: stamp, lastFrame: -1, percent: 0 };
  }
  const { job } = owner;
  if (!job) return;
  job.state = stateAfter(event) ?? job.state;
  if ("frame" in event) {
    job.lastFrame = event.frame;
    job.percent = event.percent;
  }
  if (event.type === "FrameFailed") job.failedFrames = (job.failedFrames ?? 0) + 1;
  if (event.type === "FrameAnnotated")
    job.lastReported = { timeSeconds: event.timeSeconds, detections: event.detections };
  if (job.state !== "running") job.lastReported = undefined;
}

/** An aggregate whose entities have a job: that of media, or that of flights' jobs. */
export type JobAggregate<State extends HasJob> = Aggregate<State, DomainEvent>;

export function isRunning(job: Job | undefined): job is Job & { state: "running" } {
  return job?.state === "running";
}

/** A job that a client runs gives way to any other, since that client may be gone. */
export function start(
  { job }: HasJob,
  config: DetectionConfig,
  more?: Pick<Job, "tokensId" | "isBrought">,
): Decision<JobEvent> {
  if (isRunning(job) && !job.isBrought)
    return refuse("conflict", "Detection is already running on it. Wait for that, or stop it.");
  return accept({ type: "DetectionStarted", run: (job?.run ?? 0) + 1, config, ...more });
}

export function stop({ job }: HasJob): Decision<JobEvent> {
  return isRunning(job) ? accept({ type: "DetectionStopped", percent: job.percent }) : accept();
}

/** For a job that has been through all its frames. Only one that searched every frame counts as finished. */
export function endingAfter(failedFrames: number): JobEvent {
  if (failedFrames === 0) return { type: "DetectionFinished" };
  const photos = failedFrames === 1 ? "1 photo" : `${failedFrames} photos`;
  const reason = `${photos} could not be searched, so objects may be missing. All other photos were searched.`;
  return { type: "DetectionFailed", reason, percent: 100 };
}

/** How far a worker believes a job to be. */
export type Place = Pick<Job, "run" | "lastFrame">;

/** Takes a worker's events only if nothing has happened to the job since, so that two workers store no frame twice. */
export function record({ job }: HasJob, { run, lastFrame }: Place, events: JobEvent[]): Decision<JobEvent> {
  if (isRunning(job) && job.run === run && job.lastFrame === lastFrame) return accept(...events);
  return refuse("conflict", "The job has gone on without this worker.");
}
