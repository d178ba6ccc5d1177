import type { Aggregate } from "../aggregate.js";
import { evolveJob, type HasJob, type JobEvent } from "./job.js";

/** Has the id of its flight, and a stream of its own, so that it never contends with placing. */
export const flightJobAggregate: Aggregate<HasJob, JobEvent> = {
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
  },
  initialState: () => ({}),
  evolve: evolveJob,
};
