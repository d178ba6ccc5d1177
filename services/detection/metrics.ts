import { type Counter, Histogram } from "prom-client";
import { AVAILABILITIES } from "#domain/detection/availability.js";
import type { Metrics } from "#infra/telemetry/metrics.js";
import type { Availability } from "./model/keeper.js";

export interface DetectionMetrics {
  requests: Counter<"outcome">;
  requestSeconds: Histogram;
  jobs: Counter<"outcome">;
  jobImages: Counter;
  failedImages: Counter;
  posts: Counter<"outcome">;
  modelLoads: Counter<"outcome">;
  crashes: Counter;
}

export function createDetectionMetrics(
  { counter, gauge, registry }: Metrics,
  model: { queued(): number; availability(): Availability },
): DetectionMetrics {
  // A series that is there from the start shows its first rise.
  function countOutcomes(name: string, help: string, outcomes: string[]): Counter<"outcome"> {
    const made = counter(`detection_${name}`, help, "outcome");
    for (const outcome of outcomes) made.inc({ outcome }, 0);
    return made;
  }
  const states = gauge(
    "detection_availability",
    "1 for the aiAvailability that /health gives, and 0 for the others.",
    "state",
  );
  const queued = gauge("detection_queued_images", "Images that the model is working on, or that wait for it.");
  Object.assign(queued, { collect: () => queued.set(model.queued()) });
  Object.assign(states, {
    collect() {
      for (const state of AVAILABILITIES) states.set({ state }, Number(state === model.availability().aiAvailability));
    },
  });
  return {
    requests: countOutcomes("requests", "Images sent to POST /detect.", ["answered", "busy", "failed"]),
    requestSeconds: new Histogram({
      name: "fieldcast_detection_request_seconds",
      help: "From an image's arrival to its boxes, with the wait for the model.",
      buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120],
      registers: [registry],
    }),
    jobs: countOutcomes("jobs", "Jobs that this process has ended.", ["finished", "failed"]),
    jobImages: counter("detection_job_images", "Photos and frames that jobs have looked at."),
    failedImages: counter("detection_failed_images", "Photos of flights that jobs could not search."),
    posts: countOutcomes("posts", "Annotations for the outside service.", ["posted", "failed"]),
    modelLoads: countOutcomes("model_loads", "Tries at loading a model.", ["loaded", "failed"]),
    crashes: counter("detection_crashes", "Times that the serving model's process ended unasked."),
  };
}
