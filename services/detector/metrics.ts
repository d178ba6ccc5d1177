import { Counter, Gauge, Histogram, type Registry } from "prom-client";

export interface DetectionMetrics {
  requests: Counter<"outcome">;
  requestSeconds: Histogram;
  jobs: Counter<"outcome">;
  jobImages: Counter;
  posts: Counter<"outcome">;
  modelLoads: Counter<"outcome">;
}

export function createDetectionMetrics(registry: Registry, queued: () => number): DetectionMetrics {
  const about = (name: string, help: string) => ({ name: `fieldcast_detection_${name}`, help, registers: [registry] });
  const byOutcome = (name: string, help: string): Counter<"outcome"> =>
    new Counter({ ...about(name, help), labelNames: ["outcome"] });
  new Gauge({
    ...about("queued_images", "Images that the model is working on, or that wait for it."),
    collect() {
      this.set(queued());
    },
  });
  return {
    requests: byOutcome("requests_total", "Images sent to POST /detect: answered, turned away as busy, or failed."),
    requestSeconds: new Histogram({
      ...about("request_seconds", "From an image's arrival to its boxes, with the wait for the model."),
      buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120],
    }),
    jobs: byOutcome("jobs_total", "Jobs that this process has finished or failed."),
    jobImages: new Counter(about("job_images_total", "Photos and frames that jobs have looked at.")),
    posts: byOutcome("posts_total", "Annotations posted to the outside service, or given up on."),
    modelLoads: byOutcome("model_loads_total", "Models that were loaded, or failed to load."),
  };
}
