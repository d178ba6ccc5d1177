import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import { AVAILABILITIES } from "#domain/detection/availability.js";
import type { Availability } from "./model/keeper.js";

export interface DetectionMetrics {
  requests: Counter<"outcome">;
  requestSeconds: Histogram;
  jobs: Counter<"outcome">;
  jobImages: Counter;
  posts: Counter<"outcome">;
  modelLoads: Counter<"outcome">;
  crashes: Counter;
}

export interface Gauged {
  queued(): number;
  availability(): Availability;
}

export function createDetectionMetrics(registry: Registry, { queued, availability }: Gauged): DetectionMetrics {
  const about = (name: string, help: string) => ({ name: `fieldcast_detection_${name}`, help, registers: [registry] });
  // A series that is there from the start shows its first rise.
  function byOutcome(name: string, help: string, outcomes: string[]): Counter<"outcome"> {
    const counter = new Counter({ ...about(name, help), labelNames: ["outcome"] });
    for (const outcome of outcomes) counter.inc({ outcome }, 0);
    return counter;
  }
  new Gauge({
    ...about("availability", "1 for the aiAvailability that /health gives, and 0 for the others."),
    labelNames: ["state"],
    collect() {
      for (const state of AVAILABILITIES) this.set({ state }, Number(state === availability().aiAvailability));
    },
  });
  new Gauge({
    ...about("queued_images", "Images that the model is working on, or that wait for it."),
    collect() {
      this.set(queued());
    },
  });
  return {
    requests: byOutcome("requests_total", "Images sent to POST /detect.", ["answered", "busy", "failed"]),
    requestSeconds: new Histogram({
      ...about("request_seconds", "From an image's arrival to its boxes, with the wait for the model."),
      buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120],
    }),
    jobs: byOutcome("jobs_total", "Jobs that this process has ended.", ["finished", "failed"]),
    jobImages: new Counter(about("job_images_total", "Photos and frames that jobs have looked at.")),
    posts: byOutcome("posts_total", "Annotations for the outside service.", ["posted", "failed"]),
    modelLoads: byOutcome("model_loads_total", "Tries at loading a model.", ["loaded", "failed"]),
    crashes: new Counter(about("crashes_total", "Times that the serving model's process ended unasked.")),
  };
}
