import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { collectProcessMetrics } from "./process-metrics.js";

const LATENCY_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120, 600];

/** Each makes and registers a metric. The name is given without `fieldcast_`, `_total` or `_seconds`. */
export interface MetricMakers {
  counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label>;
  gauge<Label extends string>(name: string, help: string, ...labelNames: Label[]): Gauge<Label>;
  timer<Label extends string>(name: string, help: string, ...labelNames: Label[]): Histogram<Label>;
}

export interface Metrics extends MetricMakers {
  registry: Registry;
  requests: Counter<"method" | "route" | "status">;
  requestSeconds: Histogram<"route">;
  streams: Gauge<"kind">;
  slowReaders: Counter;
  /** Set `collect` to keep it current. */
  unsentBytes: Gauge & { collect?(): void };
  appendSeconds: Histogram;
  appendedEvents: Counter<"type">;
  conflicts: Counter;
  logPosition: Gauge;
  logDamaged: Gauge;
  cachedEntities: Gauge;
  unreadableEntities: Gauge;
  indexLag: Gauge;
  projectionLag: Gauge<"projection">;
  projectionLagSeconds: Gauge<"projection">;
  projectionSkips: Counter<"projection">;
  jobs: Gauge<"kind">;
  jobFailures: Counter<"kind">;
  serviceHealth: Gauge<"service">;
  engineRestarts: Counter<"engine">;
}

/** Label values come from fixed sets, never from ids, so the number of series is bounded. */
export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectProcessMetrics(registry);
  // Gauges named like counters break Prometheus's naming rules, and each is the sum of a gauge that stays.
  for (const kind of ["handles", "requests", "resources"]) registry.removeSingleMetric(`nodejs_active_${kind}_total`);

  const counter: Metrics["counter"] = (name, help, ...labelNames) =>
    new Counter({ name: `fieldcast_${name}_total`, help, labelNames, registers });
  const gauge: Metrics["gauge"] = (name, help, ...labelNames) =>
    new Gauge({ name: `fieldcast_${name}`, help, labelNames, registers });
  const timer: Metrics["timer"] = (name, help, ...labelNames) =>
    new Histogram({ name: `fieldcast_${name}_seconds`, help, labelNames, buckets: LATENCY_SECONDS, registers });

  return {
    registry,
    counter,
    gauge,
    timer,
    requests: counter("http_requests", "Requests answered.", "method", "route", "status"),
    requestSeconds: timer("http_request", "Time to answer a request, or to open a stream.", "route"),
    streams: gauge("open_streams", "Open SSE streams.", "kind"),
    slowReaders: counter("slow_readers", "Times that a stream's reader fell over 1 MiB behind."),
    unsentBytes: gauge("unsent_bytes", "Bytes held for the readers of open streams."),
    appendSeconds: timer("append", "Time to store one commit."),
    appendedEvents: counter("appended_events", "Events that this process appended.", "type"),
    conflicts: counter("append_conflicts", "Groups of commands decided again because the entity had moved on."),
    logPosition: gauge("log_position", "The newest commit that this process has seen."),
    logDamaged: gauge("log_damaged", "1 while the log lacks commits that it once had, and no command is taken."),
    cachedEntities: gauge("cached_entities", "Entities held in memory."),
    unreadableEntities: gauge("unreadable_entities", "Entities with a commit that this release cannot read."),
    indexLag: gauge("index_lag_commits", "Commits whose facts are not yet in the index."),
    projectionLag: gauge("projection_lag_commits", "Commits that a read model has yet to apply.", "projection"),
    projectionLagSeconds: gauge(
      "projection_lag_seconds",
      "The age of the first commit that a read model lacks.",
      "projection",
    ),
    projectionSkips: counter("projection_skipped_events", "Events that a read model could not apply.", "projection"),
    jobs: gauge("jobs_in_hand", "Long jobs that this process is working on.", "kind"),
    jobFailures: counter("job_failures", "Attempts at a long job that failed.", "kind"),
    serviceHealth: gauge("service_health", "As /health sees it: 1 ok, 0.5 degraded, 0 down.", "service"),
    engineRestarts: counter("engine_restarts", "Restarts of an embedded engine after a crash.", "engine"),
  };
}
