import type { Aggregate } from "../aggregate.js";
import { accept, type Decision, refuse } from "../decision.js";
import { lensOf } from "../flights/lens.js";
import type { CameraParams } from "../flights/placement.js";
import type { Size } from "./boxes.js";
import type { DetectionConfig } from "./config.js";
import {
  endingAfter,
  evolveJob,
  type FrameAnnotated,
  type FrameFailed,
  type HasJob,
  isRunning,
  type JobEvent,
} from "./job.js";
import type { ObjectReviewed } from "./reviews.js";

export type FlightJobEvent = JobEvent | ObjectReviewed;

/** Has the id of its flight, and a stream of its own, so that it never contends with placing. */
export const flightJobAggregate: Aggregate<HasJob, FlightJobEvent> = {
  kind: "flight-detection",
  stateVersion: 1,
  eventTypes: {
    DetectionDiscarded: true,
    DetectionFailed: true,
    DetectionFinished: true,
    DetectionProgressed: true,
    DetectionStarted: true,
    DetectionStopped: true,
    FrameAnnotated: true,
    FrameFailed: true,
    ObjectReviewed: true,
  },
  initialState: () => ({}),
  evolve(state, event, stamp) {
    if (event.type !== "ObjectReviewed") evolveJob(state, event, stamp);
  },
};

/** What the caller left out comes from the flight's camera, and from the height at which the photo was placed. */
export function configFor(
  config: DetectionConfig,
  camera: CameraParams,
  photo: Size & { altitude: number },
): DetectionConfig {
  const sensorWidth = (photo.width * camera.focal_length) / lensOf(camera, photo).focalPixels;
  return { altitude: photo.altitude, focalLength: camera.focal_length, sensorWidth, ...config };
}

/** Takes what a client has found in one more photo. Photos come in order, and a repeat changes nothing. */
export function bringFindings(
  { job }: HasJob,
  { run, isLast }: { run: number; isLast: boolean },
  event: FrameAnnotated | FrameFailed,
): Decision<JobEvent> {
  if (!job?.isBrought || job.run !== run)
    return refuse("conflict", `Run ${run} is not the latest that a client began.`);
  if (event.frame === job.lastFrame) return accept();
  if (!isRunning(job)) return refuse("conflict", `Run ${run} is over.`);
  if (event.frame < job.lastFrame) return refuse("conflict", `Photos must come in order, and ${job.lastFrame} is in.`);
  const failedFrames = (job.failedFrames ?? 0) + (event.type === "FrameFailed" ? 1 : 0);
  return isLast ? accept<JobEvent>(event, endingAfter(failedFrames)) : accept(event);
}
